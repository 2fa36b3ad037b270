package nodes_test

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/numeric/sliceops"
	"github.com/gyrus/gyrus/nodes/internal/testkit"
	"github.com/gyrus/gyrus/nodes/nodetest"
)

// dailyGolden is what make_daily_golden.py wrote.
type dailyGolden struct {
	Trials    [][]float32
	Positions [][]float64
	Target    []float64
	Cases     map[string]struct {
		Size int
		At   []int
		Want []float64
	}
}

func runDaily(t *testing.T, blocks ...string) (*nodetest.Run, dailyGolden) {
	golden := testkit.ReadJSON[dailyGolden](t, "testdata/daily_golden.json")
	epochs := &data.Epochs{Rate: 128, Stored: golden.Trials}
	for i, position := range golden.Positions {
		epochs.Channels = append(epochs.Channels, data.Channel{Name: fmt.Sprint("S", i), Type: "eeg", Unit: "V", Position: position})
	}
	epochs.Axes = []data.Axis{data.ChannelAxis(epochs.Channels), data.TimeAxis(-32, 128, 128)}
	for i, target := range golden.Target {
		epochs.Trials = append(epochs.Trials, data.Trial{Span: data.Span{Onset: float64(i), From: float64(i) - 0.25, To: float64(i) + 0.75}, Number: i, Label: "ab"[i%2:][:1],
			Columns: []data.Field{{Name: "pair", Value: fmt.Sprint(i / 2)}, {Name: "late", Value: fmt.Sprint(i >= 10)}, {Name: "y", Value: strconv.FormatFloat(target, 'g', -1, 64)}}})
	}
	return nodetest.Must(t, withGiven(epochs, blocks...)), golden
}

func expectGolden[T float32 | float64](t *testing.T, golden dailyGolden, name string, all []T, tolerance float64) {
	t.Helper()
	if c := golden.Cases[name]; len(all) != c.Size {
		t.Errorf("%s has %d values, want %d", name, len(all), c.Size)
	} else {
		testkit.Close(t, name, sliceops.Take(all, c.At), c.Want, tolerance)
	}
}

func valuesOf(run *nodetest.Run, name string) []float32 {
	if epochs, ok := nodetest.Value[any](run, name).(*data.Epochs); ok {
		return slices.Concat(epochs.All()...)
	}
	return nodetest.Value[*data.Array](run, name).Data
}

func TestMapsBaselinesAndMeasuresEqualMNE(t *testing.T) {
	var names, blocks []string
	add := func(name, arguments string) {
		names, blocks = append(names, name), append(blocks, declare(name, arguments))
	}
	for _, method := range []string{"morlet", "multitaper"} {
		for suffix, more := range map[string]string{"": "", "_mean": "average = true", "_itc": `measure = "itc"`} {
			add("time_frequency."+method+suffix, fmt.Sprintf("input = given.x; frequencies = [9, 14, 33]; cycles = [2, 5, 7]; decimate = 3; method = %q; %s", method, more))
		}
	}
	for _, method := range []string{"subtract", "ratio", "percent", "db", "z"} {
		add("baseline."+method, fmt.Sprintf("input = time_frequency.morlet_mean; to = -0.06; method = %q", method))
	}
	run, golden := runDaily(t, append(blocks, declare("average.a", "input = given.x"), declare("measure.m", `input = average.a; from = 0.125; to = 0.5; channels = ["S0", "S1"]`),
		declare("difference.d", `input = average.a; first = "b"`))...)
	for _, name := range names {
		expectGolden(t, golden, name, valuesOf(run, name), 1e-5)
	}
	var measures []float64
	for _, column := range []string{"mean", "peak", "peak_latency", "area_latency"} {
		measures = append(measures, run.Column("measure.m", column).Numbers[0])
	}
	if expectGolden(t, golden, "measure", measures, 1e-6); run.Column("measure.m", "unit").Text[1] != "V" {
		t.Errorf("the table is %+v", run.Table("measure.m"))
	}
	both, difference := valuesOf(run, "average.a"), nodetest.Value[*data.Array](run, "difference.d")
	if len(difference.Axes) != 2 || difference.Data[70] != both[1024+70]-both[70] || difference.Averaged[0] != 4 {
		t.Errorf("the difference is %s, of %v trials", data.DescribeAxes(difference.Axes), difference.Averaged)
	}
}

func TestConnectivityInBandsEqualsSciPy(t *testing.T) {
	for _, measure := range []string{"coherence", "imaginary_coherence", "plv", "wpli"} {
		run, golden := runDaily(t, declare("connectivity.c", fmt.Sprintf("input = given.x; measure = %q; window = 0.5; bands = { mid = [8, 20] }; threshold = 0", measure)))
		if expectGolden(t, golden, "connectivity."+measure, valuesOf(run, "connectivity.c")[:64], 1e-6); len(run.Column("connectivity.c.edges", "band").Text) != 2*28 {
			t.Errorf("%s has %d edges", measure, run.Table("connectivity.c.edges").Len())
		}
	}
}

func TestClusterTestsEqualMNE(t *testing.T) {
	const labels = `input = given.x; compare = "label";`
	run, golden := runDaily(t, declare("cluster_test.paired", labels+`subject = "pair"`), declare("cluster_test.independent", labels+`permutations = 13000; alternative = "greater"`),
		declare("cluster_test.max", labels+`subject = "pair"; method = "max"`), declare("cluster_test.tfce", labels+`method = "tfce"; permutations = 100`),
		declare("average.pairs", `input = given.x; by = ["pair", "label"]`), declare("cluster_test.arrays", `input = average.pairs; compare = "label"; subject = "pair"`),
		declare("plot.line", `input = average.pairs; type = "line"; color = "label"; outline = cluster_test.paired.p_values`))
	for _, name := range []string{"cluster_test.paired", "cluster_test.independent"} {
		expectGolden(t, golden, name, valuesOf(run, name+".statistic"), 1e-6)
	}
	// Both try all 256 arrangements, of which MNE counts the observed one once more.
	for _, name := range []string{"cluster_test.paired", "cluster_test.arrays"} {
		expectGolden(t, golden, "paired_p", run.Column(name, "p_corrected").Numbers[:5], 0.01)
	}
	expectGolden(t, golden, "max_p", valuesOf(run, "cluster_test.max.p_values"), 0.01)
	expectGolden(t, golden, "independent_masses", run.Column("cluster_test.independent", "statistic").Numbers[:5], 1e-6)
	expectGolden(t, golden, "independent_p", run.Column("cluster_test.independent", "p_corrected").Numbers[:5], 0.015) // MNE's 20,000 are random
	expectGolden(t, golden, "tfce", run.Column("cluster_test.tfce", "statistic").Numbers[:1], 1e-6)
	if from, to := run.Column("cluster_test.independent", "from").Numbers[0], run.Column("cluster_test.independent", "to").Numbers[0]; from > 0.3 || to < 0.3 || to-from > 0.3 {
		t.Errorf("the response at 0.3 s is found from %g to %g s", from, to)
	}
	expectNotes(t, run, "cluster_test.paired", `"a" less "b", paired in 8 pairs`)
}

func TestDecodingOverTimeAndRidgeEqualScikitLearn(t *testing.T) {
	const held = `; where = each.fold == "true"`
	run, golden := runDaily(t, declare("split.s", `input = given.x; leave_out = "late"`), declare("crop.wide", "input = split.s; from = 0.25; to = 0.34375"+held),
		declare("crop.narrow", "input = split.s; from = 38 / 128; to = 39 / 128"+held),
		declare("train.all", `input = crop.wide; over_time = "generalize"; lda { shrinkage = "auto" }`), declare("evaluate.all", "input = train.all.predictions"),
		declare("train.each", `input = crop.wide; over_time = "each"; lda { shrinkage = "auto" }`), declare("evaluate.each", "input = train.each.predictions"),
		declare("train.wide", `input = crop.wide; target = "y"; ridge { c = 0.002 }`), declare("evaluate.wide", "input = train.wide.predictions"),
		declare("train.narrow", `input = crop.narrow; target = "y"; ridge { c = 0.002 }`), declare("evaluate.narrow", "input = train.narrow.predictions"))
	expectGolden(t, golden, "generalize", slices.Concat(nodetest.Value[*data.Predictions](run, "train.all.predictions").Probabilities...), 1e-6)
	all, each := run.Column("evaluate.all", "auc").Numbers, run.Column("evaluate.each", "auc").Numbers
	for i := range 12 {
		if len(all) != 144 || each[i] != all[13*i] || run.Column("evaluate.all", "test_time").Numbers[i] != run.Column("evaluate.each", "time").Numbers[i] {
			t.Fatalf("the diagonal of %v is not %v", all, each)
		}
	}
	for _, name := range []string{"wide", "narrow"} {
		expectGolden(t, golden, "ridge."+name, run.Column("train."+name+".predictions", "predicted").Numbers, 1e-6)
		scores := run.Table("evaluate." + name)
		expectGolden(t, golden, "scores."+name, []float64{scores.Column("r").Numbers[0], scores.Column("r2").Numbers[0], scores.Column("mean_error").Numbers[0]}, 1e-6)
	}
}

func TestADeviantChannelScoresAsInNumPy(t *testing.T) {
	run, golden := runDaily(t, declare("bad_channels.b", `input = given.x; criteria = ["deviant"]`))
	if got := run.Column("bad_channels.b.reasons", "channel").Text; !slices.Contains(got, "S7") {
		t.Fatalf("it marks %v", got)
	}
	expectGolden(t, golden, "deviation", run.Column("bad_channels.b.reasons", "score").Numbers, 1e-4)
}

func TestANetworkRegressesAndLeaksAreStillRefused(t *testing.T) {
	network := func(input string) string {
		return declare("train.n", "input = "+input+`; target = "y"; network {; epochs = 300; learning_rate = 0.03; patience = 300; dense {}; }`) + declare("evaluate.e", `input = train.n.predictions; over = ["fold"]`)
	}
	epochs := &data.Epochs{Axes: []data.Axis{data.CountAxis("feature", 2)}}
	for i := range 60 {
		a, b := math.Sin(float64(i)), math.Cos(float64(3*i))
		epochs.Stored = append(epochs.Stored, []float32{float32(a), float32(b)})
		epochs.Trials = append(epochs.Trials, data.Trial{Span: data.Span{Onset: float64(i)}, Number: i, Label: "x", Columns: []data.Field{{Name: "y", Value: fmt.Sprint(400 + 50*a - 20*b)}}})
	}
	run := nodetest.Must(t, withGiven(epochs, declare("split.s", "input = given.x; folds = 2; validation = 0.2"), network("split.s")))
	if r2, meanError := run.Column("evaluate.e", "r2").Numbers[0], run.Column("evaluate.e", "mean_error").Numbers[0]; r2 < 0.999 || meanError > 1 {
		t.Errorf("a linear target gives r2 = %g, and a mean error of %g", r2, meanError)
	}
	nodetest.Fails(t, withGiven(epochs, declare("train.r", `input = given.x; target = "y"; ridge {}`), declare("evaluate.e", "input = train.r.predictions")), "leakage")
	nodetest.Fails(t, withGiven(epochs, declare("train.r", `input = given.x; target = "label"; ridge {}`)), `has "x" for label, which is no number`)
	nodetest.Fails(t, withGiven(epochs, declare("train.r", `input = given.x; target = "y"; lda {}`)), "this model predicts classes")
	path := t.TempDir() + "/ridge.safetensors"
	fitted := nodetest.Must(t, withGiven(epochs, declare("train.r", `input = given.x; target = "y"; ridge {}`)))
	fitted.Export("train.r", "safetensors", path)
	loaded := nodetest.Must(t, withGiven(epochs, declare("load_model.m", fmt.Sprintf("path = %q", path)), declare("predict.p", "input = given.x; model = load_model.m")))
	testkit.Close(t, "a saved model", loaded.Column("predict.p", "predicted").Numbers, fitted.Column("train.r.predictions", "predicted").Numbers, 0)
}

func TestABadChannelIsNotSaidToLackAPeak(t *testing.T) {
	signal := noiseSignal("one", "eeg", []string{"a"}, 2)
	signal.Channels[1].Bad = true
	run := nodetest.Must(t, withGiven(signal, declare("epoch.e", `input = given.x; events = ["a"]; from = 0; to = 1`), declare("measure.m", "input = epoch.e; from = 0; to = 1")))
	if notes := run.Notes("measure.m"); !strings.Contains(notes, `marked bad`) || strings.Contains(notes, "peak within") {
		t.Errorf("the notes are %q", notes)
	}
}
