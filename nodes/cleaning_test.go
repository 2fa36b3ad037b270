package nodes_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/recording"
	"github.com/gyrus/gyrus/nodes/internal/testkit"
	"github.com/gyrus/gyrus/nodes/nodetest"
)

// declare writes a node on one line, with semicolons between its arguments.
func declare(name, arguments string) string {
	kind, label, _ := strings.Cut(name, ".")
	return fmt.Sprintf("%s %q {\n%s\n}\n", kind, label, strings.ReplaceAll(arguments, ";", "\n"))
}

func withGiven(value any, blocks ...string) nodetest.Setup {
	return nodetest.Setup{Text: declare("given.x", `name = "x"`) + strings.Join(blocks, ""), Given: map[string]any{"x": value}}
}

// patterned repeats the signal of make_cleaning_golden.py.
func patterned() *data.Signal {
	signal := &data.Signal{Rate: 200, Length: 1500, Data: recording.NewRows(10, 1500), Recording: "patterned"}
	for c, name := range strings.Fields("Fp1 Fp2 F3 F4 C3 Cz C4 P3 P4 Oz") {
		signal.Channels = append(signal.Channels, data.Channel{Name: name, Type: "eeg", Unit: "V"})
		for n := range signal.Length {
			if signal.Data[c][n] = float32((n*n*(7+c)+n*13+c*29)%101 - 50 + c*3); n%300 < 20 {
				signal.Data[c][n] += float32(400 / (1 + c))
			}
		}
	}
	for _, onset := range []float64{1.55, 3.05, 4.55} {
		signal.Events = append(signal.Events, data.Event{Onset: onset, Label: "go"})
	}
	return signal
}

func TestCleaningAndSpectraEqualSciPyAndMNE(t *testing.T) {
	golden := testkit.ReadJSON[struct {
		Positions [][]float64
		Cases     map[string]struct {
			Size int
			At   []int
			Want []float64
		}
	}](t, "testdata/cleaning_golden.json")
	signal := patterned()
	for i := range signal.Channels {
		signal.Channels[i].Position = golden.Positions[i]
	}
	var blocks []string
	for name, arguments := range map[string]string{
		"filter.band":        `method = "fir"; low = 1; high = 40`,
		"filter.high":        `method = "fir"; low = 10`,
		"filter.causal":      `causal = true; low = 8; high = 30`,
		"filter.causal_fir":  `causal = true; method = "fir"; high = 30`,
		"notch.mains":        `frequency = 30; width = 2`,
		"resample.down":      `rate = 128`,
		"resample.up":        `rate = 250`,
		"reference.average":  ``,
		"reference.named":    `channels = ["p3", "p4"]`,
		"interpolate.mended": `channels = ["C3"]`,
		"ssp.projected":      `events = ["go"]; low = 0; components = 2`,
		"psd.welch":          `window = 1.01`,
		"band_power.bands":   `window = 1.01; bands = { mu = [8, 13], beta = [14, 30] }`,
	} {
		blocks = append(blocks, declare(name, "input = given.x;"+arguments))
	}
	run := nodetest.Must(t, withGiven(signal, blocks...))
	for name, c := range golden.Cases {
		var all, got []float32
		switch value := nodetest.Value[any](run, name).(type) {
		case *data.Signal:
			all = slices.Concat(value.Data...)
		case *data.Array:
			all = value.Data
		}
		if len(all) != c.Size {
			t.Fatalf("%s has %d values, want %d", name, len(all), c.Size)
		}
		for _, at := range c.At {
			got = append(got, all[at])
		}
		testkit.Close(t, name, got, c.Want, 1e-5)
	}
	if projectors := nodetest.Value[*data.Signal](run, "ssp.projected").Projectors; len(projectors) != 1 || !projectors[0].Applied || len(projectors[0].Vectors) != 2 {
		t.Errorf("ssp recorded %v", projectors)
	}
	if got := nodetest.Value[*data.Signal](run, "reference.named").Reference; !slices.Equal(got, []string{"P3", "P4"}) {
		t.Errorf("reference recorded %v", got)
	}
}

const cutGo = `events = ["go"]; from = -0.505; to = 1`

func TestResamplingKeepsTimesAcrossPausesAndInEpochs(t *testing.T) {
	wave := func(seconds float64) float64 { return 1000 + math.Sin(2*math.Pi*5*seconds) }
	signal := patterned()
	signal.Breaks, signal.Channels[9].Type = []float64{6.005}, "stim"
	for n := range signal.Length {
		signal.Data[0][n], signal.Data[9][n] = float32(wave(float64(n)/200)), 0
	}
	signal.Data[9][311] = 7
	run := nodetest.Must(t, withGiven(signal, declare("resample.signal", "input = given.x; rate = 60"),
		declare("epoch.trials", "input = given.x;"+cutGo), declare("resample.trials", "input = epoch.trials; rate = 60")))
	slow, trials := nodetest.Value[*data.Signal](run, "resample.signal"), nodetest.Value[*data.Epochs](run, "resample.trials")
	for _, n := range []int{100, 201, 400, 413} {
		if got, want := float64(slow.Data[0][n]), wave(float64(n)/60); math.Abs(got-want) > 0.01 {
			t.Errorf("sample %d is %g, want %g", n, got, want)
		}
	}
	if got, want := float64(trials.Rows(0)[0][41]), wave(1.55+trials.Axes[1].Values[41]); math.Abs(got-want) > 0.01 || trials.Axes[1].Values[30] != 0 {
		t.Errorf("the epoch has %g, want %g", got, want)
	}
	if slow.Data[9][93] != 7 || slow.Events[0].Onset != 1.55 {
		t.Error("the trigger or the event has moved")
	}
}

func TestRejectDropsAndSaysWhy(t *testing.T) {
	signal := patterned()
	signal.Data[4][650] = 5000
	signal.Events = append(signal.Events, data.Event{Onset: 6, Duration: 0.5, Label: "BAD_move"})
	run := nodetest.Must(t, withGiven(signal, declare("epoch.all", "input = given.x;"+cutGo),
		declare("reject.trials", "input = epoch.all; peak_to_peak = { eeg = 2000 }; drop = [2]"),
		declare("reject.signal", "input = given.x; peak_to_peak = 2000; spans = [[0, 1]]"), declare("epoch.rest", "input = reject.signal;"+cutGo)))
	for name, want := range map[string][]string{"reject.trials": {"peak_to_peak", "listed"}, "reject.signal": {"span", "BAD_move", "peak_to_peak"}} {
		if got := run.Column(name+".dropped", "reason").Text; !slices.Equal(got, want) || !strings.Contains(run.Notes(name), data.TopicDropped) {
			t.Errorf("%s dropped for %v", name, got)
		}
	}
	if kept, rest := nodetest.Value[*data.Epochs](run, "reject.trials").Trials, nodetest.Value[*data.Epochs](run, "epoch.rest").Trials; len(kept) != 1 || len(rest) != 2 || rest[1].Number != 2 {
		t.Errorf("kept %v and %v", kept, rest)
	}
}

func TestBinAndAverageWorkOnAnyAxes(t *testing.T) {
	epochs := &data.Epochs{Rate: 10, Axes: []data.Axis{data.CountAxis("a", 1), data.CountAxis("b", 2), data.TimeAxis(-1, 6, 10)},
		Trials: []data.Trial{{Label: "x"}, {Label: "x"}}, Stored: [][]float32{{9, 1, 3, 5, 7, 9, 9, 0, 2, 4, 6, 9}, {9, 3, 5, 7, 9, 9, 9, 2, 4, 6, 8, 9}}}
	run := nodetest.Must(t, withGiven(epochs, declare("bin.pairs", "input = given.x; width = 0.2; from = 0"), declare("average.mean", "input = bin.pairs")))
	mean := nodetest.Value[*data.Array](run, "average.mean")
	testkit.Close(t, "means", mean.Data, []float64{3, 7, 2, 6}, 1e-7)
	testkit.Close(t, "times", mean.Axes[3].Values, []float64{0, 0.2}, 1e-7)
	testkit.Close(t, "errors", nodetest.Value[*data.Array](run, "average.mean.sem").Data, []float64{1, 1, 1, 1}, 1e-7)
}

func TestDetectFindsHeartbeatsOfEitherSign(t *testing.T) {
	signal := patterned()
	signal.Events, signal.Channels[9].Type = nil, "ecg"
	for n := 100; n < signal.Length; n += 170 {
		signal.Data[9][n-1], signal.Data[9][n], signal.Data[9][n+1] = -500, -900, -500
	}
	onsets := nodetest.Must(t, withGiven(signal, declare("detect.beats", `input = given.x; artefact = "heartbeat"`))).Column("detect.beats.events", "onset").Numbers
	testkit.Close(t, "onsets", onsets, []float64{0.5, 1.35, 2.2, 3.05, 3.9, 4.75, 5.6, 6.45, 7.3}, 1e-3)
}

func TestCleaningMistakesNameTheirCause(t *testing.T) {
	for _, c := range [][3]string{
		{"notch.n", "frequency = 100", "half the sampling rate"},
		{"resample.r", "rate = 1e9", "cannot go from 200 Hz"},
		{"reference.r", `channels = ["Czz"]`, `Did you mean "Cz"`},
		{"detect.d", `artefact = "heartbeat"`, "no ECG channel"},
		{"ssp.s", `events = ["blink"]`, "Put `detect` above"},
		{"ica.i", "components = 2; drop = [2]", "numbered 0 to 1"},
		{"reject.r", "peak_to_peak = 1e-4", "SI units"},
		{"reject.r", "flat = { egg = 1 }", `Did you mean "eeg"`},
		{"psd.p", "window = 100", "longest stretch"},
		{"band_power.b", "bands = { mu = [13, 8] }", `the band "mu"`},
	} {
		nodetest.Fails(t, withGiven(patterned(), declare(c[0], "input = given.x;"+c[1])), c[2])
	}
}

func TestICAAndSSPRemoveRealBlinks(t *testing.T) {
	text := declare("load.raw", fmt.Sprintf("path = %q", nodetest.Shared(t, "data/eegmmidb/S001/S001R01.edf"))) +
		declare("detect.before", `input = load.raw; artefact = "blink"`) +
		declare("ica.after", `input = detect.before; drop_like = ["Fp1", "Fp2"]`) +
		declare("ssp.after", `input = detect.before; events = ["blink"]`) +
		declare("reference.average", `input = detect.before`) +
		declare("ica.deficient", `input = reference.average; components = 64; max_iterations = 30; drop_like = ["Fp1", "Fp2"]`) +
		declare("merge.all", `inputs = { a = detect.before, b = ica.after, c = ssp.after, d = reference.average, e = ica.deficient }; dimension = "step"`) +
		declare("epoch.blinks", `input = merge.all; events = ["blink"]; from = -0.5; to = 0.5; baseline = [-0.5, -0.3]`) +
		declare("pick.front", `input = epoch.blinks; channels = ["Fp1"]`) + declare("average.blink", "input = pick.front") +
		declare("peaks.blink", `input = average.blink; sign = "either"`) +
		declare("pick.back", `input = merge.all; channels = ["O1", "Oz", "O2"]`) + declare("band_power.alpha", "input = pick.back; bands = { alpha = [8, 13] }")
	run := nodetest.Must(t, nodetest.Setup{Text: text})
	height, alpha := run.Column("peaks.blink", "value").Numbers, run.Column("band_power.alpha", "power").Numbers
	for name, pair := range map[string][2]int{"ica": {0, 1}, "ssp": {0, 2}, "ica at reduced rank": {3, 4}} {
		cut := 1 - math.Abs(height[pair[1]]/height[pair[0]])
		if t.Logf("%s cuts the blink by %.1f %%", name, 100*cut); cut < 0.65 {
			t.Fail()
		}
	}
	change := floats.Sum(alpha[3:6])/floats.Sum(alpha[:3]) - 1
	if t.Logf("ica changes occipital alpha by %.2f %%\n%s", 100*change, run.Notes("ica.after")); math.Abs(change) >= 0.05 {
		t.Fail()
	}
	if n := run.Table("ica.deficient.components").Len(); n != 63 {
		t.Errorf("%d components after an average reference of 64 channels", n)
	}
}

func TestMontageTakesStandardSitesOrAFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "sites.tsv")
	if err := os.WriteFile(path, []byte("name\tx\ty\tz\ncz\t0\t0.01\t0.1\nC3\t-0.07\t0\t0.07\nC4\t0.07\t0\t0.07\n"), 0o666); err != nil {
		t.Fatal(err)
	}
	run := nodetest.Must(t, withGiven(patterned(), declare("montage.standard", "input = given.x"), declare("montage.own", fmt.Sprintf("input = given.x; path = %q", path))))
	testkit.Close(t, "standard Cz", nodetest.Value[*data.Signal](run, "montage.standard").Channels[5].Position, []float64{0, 0, 0.095}, 1e-9)
	testkit.Close(t, "own Cz", nodetest.Value[*data.Signal](run, "montage.own").Channels[5].Position, []float64{0, 0.01, 0.1}, 1e-9)
	if !strings.Contains(run.Notes("montage.own"), `no position for "Fp1"`) {
		t.Error("no warning names the channels that the file lacks")
	}
}

func TestICAAfterASplitNeverSeesTestTrials(t *testing.T) {
	patterns := func(disturbance float32) []float32 {
		signal := patterned()
		epochs := &data.Epochs{Info: signal.Info, Rate: 200, Axes: []data.Axis{data.ChannelAxis(signal.Channels), data.TimeAxis(0, 1500, 200)},
			Trials: make([]data.Trial, 2), Roles: []data.Role{data.Train, data.Test}, Stored: [][]float32{slices.Concat(signal.Data...), slices.Concat(signal.Data...)}}
		epochs.Stored[1][77] += disturbance
		return nodetest.Value[*data.Array](nodetest.Must(t, withGiven(epochs, declare("ica.i", "input = given.x; components = 3; drop = [0]"))), "ica.i.patterns").Data
	}
	testkit.Close(t, "patterns", patterns(1e4), patterns(0), 0)
}

func TestSSPAppliesTheProjectorsOfAFile(t *testing.T) {
	signal := patterned()
	signal.Projectors = []recording.Projector{{Channels: []string{"C3", "gone", "C4"}, Vectors: [][]float64{{0.6, 0.5, 0.6}}}}
	out := nodetest.Value[*data.Signal](nodetest.Must(t, withGiven(signal, declare("ssp.own", "input = given.x"))), "ssp.own")
	half := (signal.Data[4][5] - signal.Data[6][5]) / 2
	testkit.Close(t, "C3, Cz and C4", []float32{out.Data[4][5], out.Data[5][5], out.Data[6][5]}, []float32{half, signal.Data[5][5], -half}, 1e-6)
	if !out.Projectors[0].Applied {
		t.Error("the projector is not marked as applied")
	}
}

func TestReferenceLeavesBadChannelsAlone(t *testing.T) {
	signal := &data.Signal{Rate: 100, Length: 1, Data: [][]float32{{1}, {2}, {6}, {100}}}
	for _, name := range []string{"A", "B", "C", "D"} {
		signal.Channels = append(signal.Channels, data.Channel{Name: name, Type: "eeg", Bad: name == "D"})
	}
	// From set_eeg_reference of MNE 1.3.
	for channels, want := range map[string][]float32{`null`: {-2, -1, 3, 100}, `"A"`: {0, 1, 5, 100}, `"D"`: {-99, -98, -94, 100}} {
		run := nodetest.Must(t, withGiven(signal, declare("reference.r", "input = given.x; channels = "+channels)))
		testkit.Close(t, channels, slices.Concat(nodetest.Value[*data.Signal](run, "reference.r").Data...), want, 1e-6)
	}
}
