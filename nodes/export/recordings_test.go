package export_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gyrus/gyrus/cache"
	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/export"
	"github.com/gyrus/gyrus/nodes/internal/recording"
	"github.com/gyrus/gyrus/nodes/internal/testkit"
	"github.com/gyrus/gyrus/nodes/nodetest"
)

func signalOf(rate float64, length int) *data.Signal {
	s := &data.Signal{Rate: rate, Length: length, Data: recording.NewRows(4, length), Events: []data.Event{
		{Onset: 100 / rate, Label: "7"}, {Onset: 200 / rate, Duration: 50 / rate, Label: "é, left"},
	}}
	s.Channels = []data.Channel{
		{Name: "Cz", Type: "eeg", Unit: "V", Position: []float64{0, 0.01, 0.09}}, {Name: "Öz, left", Type: "eeg", Unit: "V", Bad: true},
		{Name: "flat", Type: "eog", Unit: "V"}, {Name: "Status", Type: "stim"},
	}
	s.Projectors = []recording.Projector{{Name: "blink", Channels: []string{"Cz", "flat"}, Vectors: [][]float64{{0.6, 0.8}}}}
	s.DeviceToHead, s.Points = []float64{1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0.04, 0, 0, 0, 1}, []recording.Point{{Kind: "nasion", Position: [3]float64{0, 0.1, 0}}}
	for i := range length {
		s.Data[0][i], s.Data[1][i] = float32(5e-5*math.Sin(float64(i)/7)), float32(-0.02+1e-4*math.Cos(float64(i)/3))
	}
	s.Data[3][100] = 7
	return s
}

// exportAll writes a signal in each format, its epochs, and a table.
func exportAll(t *testing.T, s *data.Signal) (dir string, epochs *data.Epochs) {
	table := data.NewTable(data.TextColumn("subject"), data.NumberColumn("score", ""))
	table.AddRow("001", 0.5)
	table.AddRow("=1+1", math.NaN())
	run := nodetest.Must(t, nodetest.Setup{Given: map[string]any{"s": s, "t": table}, Text: `
given "signal" { name = "s" }
given "table" { name = "t" }
epoch "it" {
  input  = given.signal
  events = { "a/b" = 7, c = "é, left" }
  from   = -0.1
  to     = 0.1
}`})
	store, err := cache.Open(t.TempDir(), cache.Options{NoIndex: true})
	if err != nil {
		t.Fatal(err)
	}
	defer store.Close()
	dir = t.TempDir()
	folder, err := export.Open(dir, store)
	for _, each := range [][3]string{
		{"edf", "edf", "given.signal"}, {"brainvision", "brainvision", "given.signal"}, {"fif", "fif", "given.signal"}, {"mat", "mat", "given.signal"},
		{"epochs", "fif", "epoch.it"}, {"trials", "mat", "epoch.it"}, {"table", "xlsx", "given.table"},
	} {
		if node := run.Nodes()[slices.IndexFunc(run.Nodes(), func(n *engine.Node) bool { return n.Name == each[2] })]; err == nil {
			_, err = folder.Write(t.Context(), run.Outcome, export.Request{Name: each[0], Format: each[1], From: engine.Source{Node: node}})
		}
	}
	if err != nil {
		t.Fatal(err)
	}
	return dir, nodetest.Value[*data.Epochs](run, "epoch.it")
}

// resolution is a format's step, as a share of a channel's peak.
var resolution = map[string]float64{"edf.edf": 2.0 / 65535, "brainvision.vhdr": 2e-7, "fif.fif": 0, "mat.mat": 0}

func TestMNEReadsWhatIsExported(t *testing.T) {
	s := signalOf(250, 777)
	dir, epochs := exportAll(t, s)
	text, err := exec.Command("/usr/bin/python3", "testdata/read_back.py", dir).Output()
	if failed, ran := errors.AsType[*exec.ExitError](err); ran && !strings.Contains(string(failed.Stderr), "No module named") {
		t.Fatal(string(failed.Stderr))
	} else if err != nil {
		testkit.Unavailable(t, "this test needs Debian's python3-mne")
	}
	var found map[string]struct {
		Rate                      float64
		Names, Types, Bad, Labels []string
		Rows                      [][]float64
		Onsets, Geometry          []float64
		Projectors                int
	}
	if err := json.Unmarshal(text, &found); err != nil {
		t.Fatal(err)
	}
	for name, tolerance := range resolution {
		got, labels := found[name], []string{"7", "é, left"}
		if name == "brainvision.vhdr" {
			labels = []string{"Stimulus/S  7", "Comment/é, left"}
		}
		if got.Rate != s.Rate || !slices.Equal(got.Names, s.Names()) || !slices.Equal(got.Labels, labels) {
			t.Errorf("%s: %g Hz, %q, %q", name, got.Rate, got.Names, got.Labels)
		}
		testkit.Close(t, name+" onsets", got.Onsets, []float64{0.4, 0.8}, 1e-9)
		for i, row := range s.Data {
			testkit.Close(t, name+" "+s.Channels[i].Name, got.Rows[i], row, tolerance)
		}
	}
	raw, cut := found["fif.fif"], found["epochs.fif"]
	if got := fmt.Sprint(raw.Types, raw.Bad, cut.Labels, cut.Onsets, cut.Projectors); got != "[eeg eeg eog stim] [Öz, left] [a/b c] [-0.1] 1" {
		t.Error(got)
	}
	testkit.Close(t, "geometry", cut.Geometry, []float64{0, 0.01, 0.09, 0.04, 0.1}, 1e-7)
	testkit.Close(t, "epoch", slices.Concat(cut.Rows...), epochs.At(1, nil), 0)
}

func TestEDFKeepsTheTriggerBitsOfWideCodes(t *testing.T) {
	s := signalOf(250, 500)
	s.Data[3][300] = 0x810009
	dir, _ := exportAll(t, s)
	if codes := loaded[*data.Signal](t, "load", filepath.Join(dir, "edf.edf")).Data[3]; codes[100] != 7 || codes[300] != 9 {
		t.Errorf("the codes are %g and %g", codes[100], codes[300])
	}
}

func loaded[T any](t *testing.T, kind, path string) T {
	return nodetest.Value[T](nodetest.Must(t, nodetest.Setup{Text: fmt.Sprintf("%s \"it\" { path = %q }", kind, path)}), kind+".it")
}

func TestExportsLoadAgain(t *testing.T) {
	for _, rate := range []float64{256, 600.614990234375} {
		s := signalOf(rate, 1009) // at these rates no record of EDF divides it
		s.Breaks, s.Missing = []float64{500 / rate}, []recording.Interval{{From: 700 / rate, To: 710 / rate}}
		dir, epochs := exportAll(t, s)
		for name, tolerance := range resolution {
			got := loaded[*data.Signal](t, "load", filepath.Join(dir, name))
			testkit.Close(t, name+" rate", []float64{got.Rate}, []float64{rate}, 1e-8)
			for i, row := range s.Data {
				testkit.Close(t, name+" "+s.Channels[i].Name, slices.Concat(got.Data[i][:700], got.Data[i][710:s.Length]), slices.Concat(row[:700], row[710:]), tolerance)
				if canHoldNaN := name != "edf.edf" && s.Channels[i].Type != recording.Stim; canHoldNaN == slices.ContainsFunc(got.Data[i][700:710], recording.Finite) {
					t.Errorf("%s has %v for the missing samples of %s", name, got.Data[i][700:710], s.Channels[i].Name)
				}
			}
			if !slices.Equal(got.Names(), s.Names()) || !slices.Equal(got.Segments(), s.Segments()) || !strings.Contains(fmt.Sprint(got.Events), "é, left") {
				t.Errorf("%s at %g Hz: %q, %v, %v", name, rate, got.Names(), got.Segments(), got.Events)
			}
		}
		for _, name := range []string{"epochs.fif", "trials.mat"} {
			got := loaded[*data.Epochs](t, "load", filepath.Join(dir, name))
			if testkit.Close(t, name, got.At(1, nil), epochs.At(1, nil), 0); got.Trials[0].Label != "a/b" || !got.Axes[1].Equal(epochs.Axes[1]) {
				t.Errorf("%s: %v from %g s", name, got.Trials, got.Axes[1].Values[0])
			}
		}
		if got := fmt.Sprint(loaded[*data.Table](t, "table", filepath.Join(dir, "table.xlsx")).Columns); got != "[{subject  0 [001 =1+1] [] 0} {score  1 [] [0.5 NaN] 0}]" {
			t.Error(got)
		}
	}
}
