// Package report writes report.html: one page about a run that works offline.
//
// It reads only the run's record and the files in the output folder, so a
// cached run loads no result. Every list is cut short, so the page stays small
// however many instances there are; run.json has the rest.
package report

import (
	"cmp"
	_ "embed" // for the layout
	"encoding/base64"
	"encoding/json"
	"html/template"
	"io"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/engine/manifest"
	"github.com/gyrus/gyrus/nodes/data"
)

// FileName is the page's name in an output folder.
const FileName = "report.html"

//go:embed report.html.tmpl
var layout string

// page is what the template shows.
type page struct {
	*manifest.Run
	Simulated bool
	Results   []result
	Graph     template.URL
	Steps     []step
	Leaks     []remark
	Sections  []section
	Methods   string
	Settings  []setting
	Files     []manifest.Input
	MoreFiles int
}

type setting struct{ Name, Value string }

// step is a node with its arguments in words.
type step struct {
	manifest.Node
	Settings []setting
}

const mostInputs = 200

// Write writes the page for a run whose outputs are in dir. The kinds supply
// the units of arguments, and words for those that the methods do not know.
func Write(out io.Writer, run *manifest.Run, dir string, kinds []*engine.Kind) error {
	root, err := os.OpenRoot(dir)
	if err != nil {
		return err
	}
	defer root.Close()
	p := page{Run: run, Results: results(root, run.Outputs), Sections: sections(run), Graph: dataURL("image/svg+xml", []byte(drawGraph(run.Nodes)))}
	p.Files, p.MoreFiles = shorten(run.Inputs, mostInputs)
	var sentences []string
	for _, node := range run.Nodes {
		p.Simulated = p.Simulated || slices.Contains(node.Flags, data.Simulated)
		if node.AllowLeakage != "" {
			p.Leaks = append(p.Leaks, remark{node.Name, node.AllowLeakage})
		}
		p.Steps = append(p.Steps, step{node, describe(node, kinds).settings()})
		for _, variant := range variants(node) {
			if sentence := describe(variant, kinds).sentence(); sentence != "" && !slices.Contains(sentences, sentence) {
				sentences = append(sentences, sentence)
			}
		}
	}
	p.Methods = strings.Join(append(sentences, "The analysis was run with Gyrus "+run.Version+"."), " ")
	for _, name := range slices.Sorted(maps.Keys(run.Variables)) {
		value, err := json.Marshal(run.Variables[name])
		if err != nil {
			return err
		}
		p.Settings = append(p.Settings, setting{name, cmp.Or(inWords(value), "not set")})
	}
	parsed, err := template.New(FileName).Parse(layout)
	if err != nil {
		return err
	}
	return parsed.Execute(out, p)
}

// shorten also counts what it leaves out.
func shorten[T any](items []T, most int) (kept []T, more int) {
	kept = items[:min(len(items), most)]
	return kept, len(items) - len(kept)
}

// clip keeps one long text from swelling the page.
func clip(text string) string {
	const most = 600
	if letters, more := shorten([]rune(text), most); more > 0 {
		return string(letters) + "…"
	}
	return text
}

// dataURL embeds a picture. An SVG shown as an image can neither run a script
// nor load anything.
func dataURL(mediaType string, content []byte) template.URL {
	return template.URL("data:" + mediaType + ";base64," + base64.StdEncoding.EncodeToString(content))
}
