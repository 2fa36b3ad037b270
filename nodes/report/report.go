// Package report writes report.html: one page about a run that works offline.
//
// It reads only the run's record, the files in the output folder and small summaries,
// so a cached run loads no result. Every list is cut short, so the page stays small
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

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/engine/manifest"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/export"
)

// FileName is the page's name in an output folder.
const FileName = "report.html"

//go:embed report.html.tmpl
var layout string

// page is what the template shows.
type page struct {
	*export.Record
	shown
	Former    []formerRun
	Graph     template.URL
	Steps     []step
	Sections  []section
	Methods   string
	Files     []manifest.Input
	MoreFiles int
	// Surveyed is false if the page is written from a record alone.
	Surveyed    bool
	Quality     []quality
	MoreQuality int
}

// shown is what the page says of any run, be it the last or an earlier one.
type shown struct {
	Simulated bool
	// Dirty is true if the workflow differed from its commit.
	Dirty    bool
	Leaks    []remark
	Marks    []string
	Results  []result
	Settings []setting
}

type formerRun struct {
	*manifest.Run
	shown
}

type setting struct{ Name, Value string }

// step is a node with its arguments in words.
type step struct {
	manifest.Node
	Settings []setting
}

const mostInputs = 200

// Write writes the page for a run whose outputs are in dir. The kinds supply
// the units of arguments, and the sentences of the methods.
func Write(out io.Writer, run *export.Record, dir string, kinds []*engine.Kind) error {
	return page{}.write(out, run, dir, kinds)
}

// Write is the package's Write with the section "Data quality". Hide takes secrets out of a text.
func (s *Survey) Write(out io.Writer, outcome *engine.Outcome, run *export.Record, dir string, kinds []*engine.Kind, hide func(string) string) error {
	p := page{Surveyed: true}
	p.Quality, p.MoreQuality = s.assess(outcome, hide, new(int64(qualityBudget)))
	return p.write(out, run, dir, kinds)
}

func (p page) write(out io.Writer, run *export.Record, dir string, kinds []*engine.Kind) error {
	root, err := os.OpenRoot(dir)
	if err != nil {
		return err
	}
	defer root.Close()
	budget := int64(pictureBudget)
	p.Record, p.shown, p.Sections, p.Graph = run, show(run.Run, root, &budget), sections(run.Run), dataURL("image/svg+xml", []byte(Graph(run.Nodes)))
	p.Files, p.MoreFiles = shorten(run.Inputs, mostInputs)
	for _, earlier := range run.Earlier {
		p.Former = append(p.Former, formerRun{earlier, show(earlier, root, &budget)})
	}
	for _, node := range run.Nodes {
		p.Steps = append(p.Steps, step{node, describe(node, kinds).settings()})
	}
	if p.Methods, err = methods(run.Run, kinds); err != nil {
		return err
	}
	parsed, err := template.New(FileName).Parse(layout)
	if err != nil {
		return err
	}
	return parsed.Execute(out, p)
}

// show takes the bytes of the run's pictures from the budget.
func show(run *manifest.Run, root *os.Root, budget *int64) shown {
	s := shown{Marks: run.Leaks(), Results: results(root, run.Outputs, budget), Dirty: run.Workflow.Dirty != nil && *run.Workflow.Dirty}
	for _, node := range run.Nodes {
		s.Simulated = s.Simulated || slices.Contains(node.Flags, data.Simulated)
		if node.AllowLeakage != "" {
			s.Leaks = append(s.Leaks, remark{node.Name, node.AllowLeakage})
		}
	}
	for _, name := range slices.Sorted(maps.Keys(run.Variables)) {
		value, _ := json.Marshal(run.Variables[name]) // run.json holds it too
		s.Settings = append(s.Settings, setting{name, cmp.Or(inWords(value), "not set")})
	}
	return s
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
