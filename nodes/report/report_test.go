package report

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"html"
	"image"
	"image/png"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/engine/manifest"
	"github.com/gyrus/gyrus/nodes"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/export"
)

func render(t *testing.T, run *manifest.Run, dir string) string {
	t.Helper()
	var page strings.Builder
	if err := Write(&page, &export.Record{Run: run}, dir, nodes.Catalogue()); err != nil {
		t.Fatal(err)
	}
	return html.UnescapeString(page.String())
}

func arguments(t *testing.T, text string) (decoded map[string]json.RawMessage) {
	t.Helper()
	if err := json.Unmarshal([]byte(text), &decoded); err != nil {
		t.Fatal(err)
	}
	return decoded
}

func TestMethodsFollowTheArguments(t *testing.T) {
	const iir = `{"method":"butterworth","causal":false,"order":4,`
	for _, c := range []struct {
		kind, shared string
		own          []string
		want         string
	}{
		{"filter", iir + `"low":8,"high":30}`, nil, "band-pass filtered from 8 to 30 Hz with a zero-phase Butterworth filter of order 4, run forward and backward."},
		{"filter", `{"method":"fir","causal":true,"order":4,"high":40}`, nil, "were low-pass filtered at 40 Hz with a causal Hamming-windowed FIR filter."},
		{"peaks", `{}`, []string{`{"sign":"negative","low":8}`, `{"sign":"positive","low":14}`}, "negative peak was sought from 8 Hz. The positive peak was sought from 14 Hz."},
		{"resample", `{}`, []string{`{"rate":1}`, `{"rate":2}`, `{"rate":3}`, `{"rate":4}`, `{"rate":5}`}, "resampled to 1 or 2 or 3 or 4 or 5 Hz"},
		{"reference", `{"channels":["[M1]","{low}"]}`, nil, "re-referenced to the mean of [M1], {low}."},
		{"forward", `{}`, nil, "The lead field was computed in a spherical head."},
		{"forward", `{"bem":["a.fif"]}`, nil, "The lead field was computed with a boundary element model."},
		{"forward", `{"path":"a-fwd.fif"}`, nil, "The lead field was read from a-fwd.fif."},
		{"notch", `{"frequency":60,"harmonics":0,"width":1}`, nil, "Mains noise at 60 Hz was removed"},
		{"crop", `{"from":0}`, nil, "Trials were cut to the stretch from 0 s to their end."},
		{"relabel", `{"column":"label","shuffle":true}`, nil, "<p>Labels were shuffled as a control."},
		{"t_test", `{"alternative":"greater","expected":0.5}`, nil, "against 0.5 with one-sided (greater) t-tests"},
		{"reject", `{"window":1}`, nil, "<p>The analysis was run"},
		{"ours", `{"limit":3}`, nil, "The step ours.x was applied (limit = 3)."},
	} {
		node := manifest.Node{Name: c.kind + ".x", Kind: c.kind, Arguments: arguments(t, c.shared), Counts: manifest.Counts{Ran: 1}}
		for _, own := range c.own {
			node.Instances = append(node.Instances, manifest.Instance{Arguments: arguments(t, own)})
		}
		if page := render(t, &manifest.Run{Nodes: []manifest.Node{node}}, t.TempDir()); !strings.Contains(page, c.want) {
			t.Errorf("want %q in:\n%.500s", c.want, page[strings.Index(page, `id="methods"`):])
		}
	}
}

func TestSentencesNameRealArguments(t *testing.T) {
	action := regexp.MustCompile(`\{\{.*?\}\}`)
	for _, kind := range nodes.Catalogue() {
		if _, err := (description{kind: kind}).wording(); err != nil {
			t.Error(err)
		}
		for _, name := range fieldsIn(strings.Join(action.FindAllString(kind.Methods, -1), " ")) {
			isBlock := slices.ContainsFunc(kind.Blocks, func(b *engine.Block) bool { return b.Name == name })
			if kind.Arg(name) == nil && !isBlock && name != "over" {
				t.Errorf("%s has no argument %q", kind.Name, name)
			}
		}
	}
}

func TestALabsKindHasItsOwnSentence(t *testing.T) {
	node := manifest.Node{Name: "ours.x", Kind: "ours", Arguments: arguments(t, `{"limit":3}`), Counts: manifest.Counts{Ran: 1}}
	for methods, want := range map[string]string{
		"Samples were clipped\n\tat {{.limit}} V{{with .unset}} or {{.}}{{end}}.": "<p>Samples were clipped at 3 V. The analysis",
		engine.NoMethods: "<p>The analysis",
		"{{if .limit}}":  "the Methods of the kind ours must be corrected",
	} {
		var page strings.Builder
		kind := &engine.Kind{Spec: engine.Spec{Name: "ours", Methods: methods}, Schema: &engine.Schema{}}
		err := Write(&page, &export.Record{Run: &manifest.Run{Nodes: []manifest.Node{node}}}, t.TempDir(), []*engine.Kind{kind})
		if !strings.Contains(fmt.Sprint(page.String(), err), want) {
			t.Errorf("%q does not give %q: %v", methods, want, err)
		}
	}
}

func TestThePageStaysSmallWithManyInstances(t *testing.T) {
	dir, rows := t.TempDir(), []byte("subject,value\n")
	var picture bytes.Buffer
	node := manifest.Node{Name: "reject.x", Kind: "reject", AllowLeakage: "as published"}
	run := &manifest.Run{Outputs: []manifest.Output{{Name: "table", Files: []manifest.File{{Path: "table.csv"}}}, {Name: "images"}}}
	for i := range 100_000 {
		name := strconv.Itoa(i)
		node.Instances = append(node.Instances, manifest.Instance{Place: name, Status: engine.Failed, Error: name, Notes: []engine.Note{{Topic: data.TopicDropped, Text: name}},
			Arguments: map[string]json.RawMessage{"window": []byte(name)}})
		run.Inputs, rows = append(run.Inputs, manifest.Input{Path: name}), append(rows, name+",0.123456789\n"...)
		run.Outputs[1].Files = append(run.Outputs[1].Files, manifest.File{Path: "a%2Fb #.png"})
	}
	run.Nodes = []manifest.Node{node}
	if err := errors.Join(png.Encode(&picture, image.NewGray(image.Rect(0, 0, 2, 2))), os.WriteFile(filepath.Join(dir, "table.csv"), rows, 0o666),
		os.WriteFile(filepath.Join(dir, "a%2Fb #.png"), picture.Bytes(), 0o666)); err != nil {
		t.Fatal(err)
	}
	page := render(t, run, dir)
	if len(page) > 100_000 || strings.Count(page, "data:image/png") != mostImages {
		t.Errorf("the page has %d bytes and %d images", len(page), strings.Count(page, "data:image/png"))
	}
	for _, want := range []string{"99980 more are in", "start of the table", ">0.1235<", "Dropped data", "marked leaky: as published", `href="./a%252Fb%20%23.png"`} {
		if !strings.Contains(page, want) {
			t.Errorf("the page does not say %q", want)
		}
	}
}

func TestManyPipelinesAreNoTestScore(t *testing.T) {
	node := manifest.Node{Name: "evaluate.x", Kind: "evaluate", Flags: []string{data.TestScore}, Dimensions: []string{"subject", "band"}, Counts: manifest.Counts{Ran: 1}}
	for _, place := range []string{"[subject=1,band=8,13]", "[subject=1,band=8,30]", "[subject=2,band=8,13]"} {
		node.Instances = append(node.Instances, manifest.Instance{Place: place})
	}
	for swept, want := range map[string]bool{"band": true, "subject": false} {
		node.Swept = []string{swept}
		if page := render(t, &manifest.Run{Nodes: []manifest.Node{node}}, t.TempDir()); strings.Contains(page, "2 variants of the analysis were scored on test trials") != want {
			t.Errorf("with %s swept: %.600s", swept, page[strings.Index(page, `id="methods"`):])
		}
	}
}
