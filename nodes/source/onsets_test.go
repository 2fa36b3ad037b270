package source_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/formats/formattest"
	"github.com/gyrus/gyrus/nodes/internal/formats/ndarray"
	"github.com/gyrus/gyrus/nodes/internal/formats/specimen"
	"github.com/gyrus/gyrus/nodes/internal/testkit"
	"github.com/gyrus/gyrus/nodes/nodetest"
)

func trueOnsets(e *data.Epochs) (onsets []float64) {
	for _, trial := range e.Trials {
		if trial.Origin != nil {
			onsets = append(onsets, trial.Origin.Onset)
		}
	}
	return onsets
}

func onsetsInMAT(t *testing.T, name string, variables *ndarray.Array) string {
	t.Helper()
	e, _ := load[*data.Epochs](t, writeVariables(t, name, variables), "")
	return fmt.Sprintf("%.1f", trueOnsets(e))
}

func TestFieldTripTrialsHaveTheirTrueOnsets(t *testing.T) {
	for what, c := range map[string]struct {
		first  []float64
		length float64
		want   string
	}{
		"apart":               {[]float64{11, 31, 51, 71, 91, 111}, 5, "[1.1 3.1 5.1 7.1 9.1 11.1]"},
		"sorted by class":     {[]float64{11, 51, 91, 31, 71, 111}, 5, "[1.1 5.1 9.1 3.1 7.1 11.1]"},
		"overlapping windows": {[]float64{1, 3, 5, 7, 9, 11}, 5, "[0.1 0.3 0.5 0.7 0.9 1.1]"},
		"counted off":         {[]float64{1, 6, 11, 16, 21, 26}, 5, "[]"},
		"runs appended":       {[]float64{11, 31, 51, 13, 32, 60}, 5, "[]"},
		"of another rate":     {[]float64{11, 31, 51, 71, 91, 111}, 10, "[]"},
	} {
		var bounds []float64
		for _, first := range c.first {
			bounds = append(bounds, first, first+c.length-1)
		}
		trials := formattest.FieldTrip(slices.Repeat([][2]int{{-1, 5}}, len(c.first))...)
		trials.Add("sampleinfo", ndarray.FromFloat64(bounds, len(c.first), 2))
		equal(t, what, onsetsInMAT(t, "a.mat", trials), c.want)
	}
}

// The file alternates between the classes in each case; only sampleinfo tells how they were recorded.
func TestStoredOnsetsRevealLeaks(t *testing.T) {
	const count, length = 60, 5
	for what, c := range map[string]struct {
		first   func(trial int) int
		refusal string
	}{
		"interleaved": {func(trial int) int { return 11 + 20*trial }, ""},
		"in blocks":   {func(trial int) int { return 11 + 20*(trial/2+trial%2*count) }, "constant within each block"},
		"overlapping": {func(trial int) int { return 11 + 2*trial }, "cut from the same samples"},
	} {
		var bounds, labels []float64
		for trial := range count {
			bounds, labels = append(bounds, float64(c.first(trial)), float64(c.first(trial)+length-1)), append(labels, float64(trial%2))
		}
		trials := formattest.FieldTrip(slices.Repeat([][2]int{{-1, length}}, count)...)
		*trials.Field(0, "trialinfo") = *ndarray.FromFloat64(labels, count, 1)
		trials.Add("sampleinfo", ndarray.FromFloat64(bounds, count, 2))
		setup := loading(writeVariables(t, "a.mat", trials), "")
		setup.Text += "\nworkflow { strict = true }\nsplit \"folds\" {\ninput = load.it\nfolds = 3\n}"
		t.Run(what, func(t *testing.T) {
			if c.refusal != "" {
				nodetest.Fails(t, setup, c.refusal)
			} else {
				equal(t, "notes", nodetest.Must(t, setup).Notes("split.folds"), "")
			}
		})
	}
}

func TestEEGLABEpochsHaveTheOnsetsOfTheirOriginalEvents(t *testing.T) {
	number := func(value float64) *ndarray.Array { return ndarray.FromFloat64([]float64{value}, 1, 1) }
	table := func(fields []string, cells ...float64) *ndarray.Array {
		rows := &ndarray.Array{Kind: ndarray.Struct, Shape: []int{1, len(cells) / len(fields)}, Fields: fields}
		for _, cell := range cells {
			rows.Items = append(rows.Items, number(cell))
		}
		return rows
	}
	for what, c := range map[string]struct {
		originals []float64
		want      string
	}{
		"cut from a recording": {[]float64{101, 104, 51}, "[10.0 5.0]"},
		"of another rate":      {[]float64{201, 207, 101}, "[]"},
		"one is missing":       {[]float64{101, 104}, "[]"},
		"the epochs' own":      {[]float64{2, 5, 7}, "[]"},
	} {
		set := ndarray.NewStruct()
		for name, value := range map[string]float64{"nbchan": 1, "srate": 10, "pnts": 5, "trials": 2, "xmin": -0.1} {
			set.Add(name, number(value))
		}
		set.Add("data", ndarray.FromFloat64([]float64{1, 2, 3, 4, 5, 6, 7, 8, 9, 10}, 1, 5, 2))
		set.Add("event", table([]string{"type", "latency", "epoch", "urevent"}, 1, 2, 1, 1, 9, 5, 1, 2, 2, 7, 2, 3))
		set.Add("urevent", table([]string{"latency"}, c.originals...))
		equal(t, what, onsetsInMAT(t, "a.set", set), c.want)
	}
}

func TestCTFTrialsAreTimedByTheirClock(t *testing.T) {
	files := specimen.CTF{Gradiometers: 1, Trials: 3, Samples: 4, BeforeTrigger: 1, Clock: func(sample int) int { return steadyClock(sample + sample/4*9) }}.Files()
	e, _ := load[*data.Epochs](t, writeFolder(t, "a.ds", files), "")
	testkit.Close(t, "onsets", trueOnsets(e), []float64{0.1, 1.4, 2.7}, 1e-9)
}

// The samples are those that SciPy's loadmat finds in urevent and sampleinfo.
func TestPublicEpochsHaveTheirTrueOnsets(t *testing.T) {
	e, _ := load[*data.Epochs](t, testkit.Shared(t, "formats/eeglab/bv_export_bv_txt_bin_multi_epoched_1.set"), "")
	testkit.Close(t, "EEGLAB", trueOnsets(e.Take([]int{0, 1, 11})), []float64{141.0 / 512, 423.0 / 512, 4164.0 / 512}, 1e-9)
	e, _ = load[*data.Epochs](t, testkit.Shared(t, "formats/fieldtrip/epoched_v7.mat"), `unit = "V"`)
	testkit.Close(t, "FieldTrip", trueOnsets(e), []float64{334.0 / 400, 1011.0 / 400, 1665.0 / 400}, 1e-9)
}
