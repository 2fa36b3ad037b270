package nodes_test

import (
	"math"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/figures"
	"github.com/gyrus/gyrus/nodes/nodetest"
)

func expectTexts(t *testing.T, run *nodetest.Run, wanted map[string][]string) {
	t.Helper()
	for name, wants := range wanted {
		texts := textsOf(t, run, name)
		for _, want := range wants {
			if unwanted, not := strings.CutPrefix(want, "!"); strings.Contains(texts, unwanted) == not {
				t.Errorf("%s: want %q in %.900s", name, want, texts)
			}
		}
	}
}

// Between them these workflows use every kind.
func TestEveryResultHasADefaultFigure(t *testing.T) {
	workflows, _ := filepath.Glob("testdata/versions/*.hcl")
	seen := map[string]bool{}
	for _, path := range workflows {
		run := nodetest.Must(t, nodetest.Setup{Path: path})
		for _, node := range run.Nodes() {
			for port, each := range node.Kind.Ports {
				if seen[node.Kind.Name+each.Name] {
					continue
				}
				seen[node.Kind.Name+each.Name] = true
				name := engine.Source{Node: node, Port: port}.String()
				first := nodetest.Values[any](run, name)[:1]
				figure, err := figures.Default(t.Context(), first, nil, nil)
				if err != nil {
					t.Errorf("%s: %v", name, err)
					continue
				}
				textsIn(t, name, figure.SVG)
				hasValues := false
				switch value := first[0].Value.(type) {
				case *data.Model:
				case *data.Array:
					hasValues = len(value.Data) > 0
				case *data.Table:
					for _, column := range value.Columns {
						hasValues = hasValues || column.Type == data.Number && len(column.Numbers) > 0 && !math.IsNaN(column.Numbers[0])
					}
				default:
					hasValues = true
				}
				if hasValues && !strings.Contains(figure.SVG, "<path") && !strings.Contains(figure.SVG, "<image") {
					t.Errorf("%s is only described: %s", name, figures.Summary(first[0].Value))
				}
			}
		}
	}
}

// waves has a bad channel, a gap, an event with markup, and three types of sensor.
func waves() *data.Signal {
	signal := &data.Signal{Rate: 100, Length: 2000, Recording: "waves", Missing: []data.Interval{{From: 3, To: 3.5}}}
	for onset := 1.0; onset < 19; onset += 4 {
		signal.Events = append(signal.Events, data.Event{Onset: onset, Label: "<go>"})
	}
	for i, name := range strings.Fields("Fp1 Fp2 F3 F4 C3 C4 P3 P4 O1 O2 Cz M1 M2 G1 G2") {
		channel, size := data.Channel{Name: name, Type: "eeg", Unit: "V", Bad: name == "Cz"}, 2e-5
		switch name[0] {
		case 'M':
			channel.Type, channel.Unit, size = "mag", "T", 2e-12
		case 'G':
			channel.Type, channel.Unit, size = "grad", "T/m", 4e-12
		}
		row := make([]float32, signal.Length)
		for j := range row {
			row[j] = float32(size * math.Sin(float64(j*(i+3))/17))
		}
		signal.Channels, signal.Data = append(signal.Channels, channel), append(signal.Data, row)
	}
	return signal
}

const wavesInTrials = `epoch "e" {
  input  = given.x
  events = { go = "<go>" }
  from   = -0.2
  to     = 0.6
}
`

func TestFiguresOfRecordings(t *testing.T) {
	run := nodetest.Must(t, withGiven(waves(), wavesInTrials+
		declare("plot.traces", "input = given.x")+
		declare("plot.part", `input = given.x; type = "traces"; channels = ["O2"]; from = 8; to = 12`)+
		declare("plot.butterfly", "input = epoch.e")+
		declare("plot.maps", `input = epoch.e; type = "scalp"; times = [0.1, 0.3]`)+
		declare("plot.trials", `input = epoch.e; type = "trials"; channels = ["O1"]`)+
		declare("pick.eeg", `input = epoch.e; types = ["eeg"]`)+
		declare("plot.lines", `input = pick.eeg; type = "line"; color = "channel"`)+
		declare("ica.i", `input = pick.eeg; components = 3; low = 0`)+
		declare("plot.sheet", `input = ica.i.sources; type = "components"; patterns = ica.i.patterns; channels = ["1"]`)))
	expectTexts(t, run, map[string][]string{
		"plot.traces":    {"|Fp1|", "|<go>|", "|50 µV|", "|5000 fT|", "|100 fT/cm|", "marked bad", "bad or missing", "Time (s)"},
		"plot.part":      {"|O2|", "!|O1|", "|12.0|", "!bad"},
		"plot.butterfly": {"|EEG, go|", "|Magnetometers, go|", "|Gradiometers, go|", "(µV)", "(fT)", "(fT/cm)", "Time (ms)", "global field power", `bad: "Cz"`, "!|Fp1|"},
		"plot.maps":      {"|EEG, 100 ms|", "|MAG, 300 ms|", "Amplitude (µV)"},
		"plot.trials":    {"|O1, go|", "|Trial|", "|5|"},
		"plot.lines":     {"!|Fp1|"},
		"plot.sheet":     {"|Component 1|", "|Mean course|", "|Spectrum|", "|Trials|", "1 of 3 components"},
	})
	for arguments, want := range map[string]string{
		`input = given.x; type = "line"`:                   `Write type = "traces"`,
		`input = epoch.e; type = "traces"`:                 "cannot draw the epochs",
		`input = given.x; type = "traces"; from = 30`:      "20 s long",
		`input = epoch.e; type = "scalp"; times = [100]`:   "Give times in seconds",
		`input = epoch.e; type = "trials"; channels = "X"`: `no channel "X"`,
		`input = epoch.e; type = "components"`:             "needs patterns",
		`input = epoch.e; x = "time"`:                      "x needs a type",
	} {
		nodetest.Fails(t, withGiven(waves(), wavesInTrials+declare("plot.p", arguments)), want)
	}
}

func TestErrorsAreAcrossSubjects(t *testing.T) {
	table := data.NewTable(data.TextColumn("subject"), data.TextColumn("name"), data.NumberColumn("value", ""))
	for i, value := range []float64{1, 1, 1, 1, 7} {
		table.AddRow([]string{"a", "b"}[i/4], "x", value)
	}
	means := data.NewTable(data.TextColumn("name"), data.NumberColumn("value", ""))
	means.AddRow("x", 1.0)
	means.AddRow("x", 7.0)
	const bars = `input = given.x; type = "bars"; x = "name"`
	run := nodetest.Must(t, withGiven(table, declare("plot.subjects", bars)+declare("plot.rows", bars+`; across = "rows"`)))
	expectTexts(t, run, map[string][]string{"plot.subjects": {"n = 2", "averaged first"}, "plot.rows": {"n = 5"}})
	shapes := func(run *nodetest.Run) (paths string) {
		for line := range strings.Lines(nodetest.Value[*data.Figure](run, "plot.subjects").SVG) {
			if strings.HasPrefix(line, "<path") {
				paths += line
			}
		}
		return paths
	}
	if want := shapes(nodetest.Must(t, withGiven(means, declare("plot.subjects", bars)))); want == "" || shapes(run) != want {
		t.Error("the bar and its error are not those of the subjects' means")
	}
}
