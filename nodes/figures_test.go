package nodes_test

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"
	"testing"

	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/head/scalp"
	"github.com/gyrus/gyrus/nodes/nodetest"
)

// textsOf fails unless a figure is well-formed and has only finite coordinates.
func textsOf(t *testing.T, run *nodetest.Run, name string) (texts string) {
	t.Helper()
	return textsIn(t, name, nodetest.Value[*data.Figure](run, name).SVG)
}

func textsIn(t *testing.T, name, svg string) (texts string) {
	t.Helper()
	for decoder := xml.NewDecoder(strings.NewReader(svg)); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return texts
		} else if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		switch token := token.(type) {
		case xml.CharData:
			texts += strings.TrimSpace(string(token)) + "|"
		case xml.StartElement:
			for _, attribute := range token.Attr {
				if value := attribute.Value; attribute.Name.Local != "href" && (strings.Contains(value, "NaN") || strings.Contains(value, "Inf")) {
					t.Fatalf("%s has %s=%q", name, attribute.Name.Local, value)
				}
			}
		}
	}
}

func TestFiguresSayWhatTheyShow(t *testing.T) {
	run := nodetest.Must(t, nodetest.Setup{Path: "testdata/figures.hcl"})
	for name, wanted := range map[string][]string{
		"line":           {`Evoked <b>responses</b> & "more"`, "Amplitude (µV)", "Time (ms)", "|left|", "Mean ± SEM, n = 6.", "Simulated data."},
		"spectrum":       {"Power density (µV²/Hz)", "Frequency (Hz)"},
		"points":         {"|***|", "|alpha|"},
		"scalp":          {"|0.3 s|"},
		"time_frequency": {"ERD/ERS (%)", "|−100|", "|100|"},
		"confusion":      {"True class", "Predicted class"},
		"bars":           {"|Recall|", "|Precision|"},
		"scatter":        {"|AUC|"},
	} {
		texts := textsOf(t, run, "plot."+name)
		for _, want := range wanted {
			if !strings.Contains(texts, want) {
				t.Errorf("%s lacks %q", name, want)
			}
		}
	}
}

func TestFiguresSurviveDegenerateTables(t *testing.T) {
	for _, values := range [][]float64{{0}, {3, 3, 3}, {math.NaN(), math.NaN()}, {-1, math.Inf(1), 1e300, math.NaN(), 1e-300}} {
		table := data.NewTable(data.TextColumn("channel"), data.TextColumn("name"), data.NumberColumn("value", "V"))
		for i, value := range values {
			table.AddRow([]string{"C3", "C4", "Cz", "Fz", "Pz"}[i], "</text>\x00\xff", value)
		}
		plots := []string{`type = "scalp"`, `type = "heatmap"; x = "channel"; y = "name"`, `type = "line"; x = "channel"; log = true`}
		for _, kind := range []string{"line", "points", "bars", "scatter"} {
			plots = append(plots, fmt.Sprintf(`type = %q; x = "name"; color = "channel"`, kind), fmt.Sprintf(`type = %q; x = "name"`, kind))
		}
		for _, arguments := range plots {
			textsOf(t, nodetest.Must(t, withGiven(table, declare("plot.p", "input = given.x;"+arguments))), "plot.p")
		}
	}
}

func TestScalpMapsCombineGradiometersByWhatTheyHold(t *testing.T) {
	for unit, want := range map[string]string{"": "root mean square", "dB": "are averaged"} {
		array := &data.Array{Unit: unit}
		for i, site := range strings.Fields("Fz Fz C3 C3 Cz Cz C4 C4 Pz Pz T7 T7") {
			array.Channels = append(array.Channels, data.Channel{Name: fmt.Sprint("MEG", i), Type: "grad", Unit: "T/m", Position: scalp.Standard(site)})
			array.Data = append(array.Data, -float32(10+i))
		}
		array.Axes = []data.Axis{data.ChannelAxis(array.Channels)}
		texts := textsOf(t, nodetest.Must(t, withGiven(array, declare("plot.p", `input = given.x; type = "scalp"`))), "plot.p")
		if !strings.Contains(texts, want) || strings.Contains(texts, "−") != (unit == "dB") {
			t.Errorf("unit %q: %s", unit, texts)
		}
	}
}

func TestScalpMapsUseEachSubjectsOwnGoodChannels(t *testing.T) {
	// These sites have no standard position.
	subject := func(bad int, sites ...string) *data.Array {
		array := &data.Array{}
		for i, site := range sites {
			array.Channels = append(array.Channels, data.Channel{Name: "at " + site, Type: "eeg", Position: scalp.Standard(site), Bad: i == bad})
			if array.Data = append(array.Data, 1); i == bad {
				array.Data[i] = 1000
			}
		}
		array.Axes = []data.Axis{data.ChannelAxis(array.Channels)}
		return array
	}
	run := nodetest.Must(t, nodetest.Setup{Given: map[string]any{"a": subject(0, "C3", "Cz"), "b": subject(1, "C3", "Cz", "C4")},
		Text: declare("given.x", `sweep = { subject = ["a", "b"] }; name = each.subject`) + declare("plot.p", `input = given.x; over = "subject"; type = "scalp"`)})
	svg := nodetest.Value[*data.Figure](run, "plot.p").SVG
	if texts := textsOf(t, run, "plot.p"); strings.Count(svg, `r="7.0"`) != 3 || !strings.Contains(texts, "|1.05|") {
		t.Errorf("want three sensors at 1: %s", texts)
	}
}

func TestFiguresOwnUpToWhatTheyCannotShow(t *testing.T) {
	table := data.NewTable(data.TextColumn("name"), data.NumberColumn("mean", ""), data.NumberColumn("median", ""), data.NumberColumn("sem", ""))
	table.AddRow("a", 1, -1, 0.5)
	drawn := func(arguments string) string {
		return textsOf(t, nodetest.Must(t, withGiven(table, declare("plot.p", `input = given.x; type = "points"; x = "name";`+arguments))), "plot.p")
	}
	if texts := drawn(`y = "median"; log = true`); !strings.Contains(texts, "zero or less") {
		t.Error(texts)
	}
	if one, two := drawn(`y = "mean"`), drawn(`y = ["mean", "median"]`); !strings.Contains(one, "Errors:") || strings.Contains(two, "Errors:") {
		t.Errorf("one column of errors serves one of y:\n%s\n%s", one, two)
	}
}
