package nodes_test

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/numeric/sliceops"
	"github.com/gyrus/gyrus/nodes/internal/recording"
	"github.com/gyrus/gyrus/nodes/internal/testkit"
	"github.com/gyrus/gyrus/nodes/nodetest"
)

const cutAB = `events = ["a", "b"]; from = -0.2; to = 0.8`

func expectNotes(t *testing.T, run *nodetest.Run, node string, want ...string) {
	t.Helper()
	notes := run.Notes(node)
	for _, text := range want {
		if !strings.Contains(notes, text) {
			t.Errorf("%s does not say %q, but:\n%s", node, text, notes)
		}
	}
	if len(want) == 0 && strings.Contains(notes, "warning") {
		t.Errorf("%s warns:\n%s", node, notes)
	}
}

// levels has each channel at a constant number of microvolts.
func levels(id string, microvolts map[string]float32, order ...string) *data.Signal {
	s := &data.Signal{Rate: 10, Length: 50, Recording: id, Events: []data.Event{{Onset: 1, Label: "a"}, {Onset: 3, Label: "b"}}}
	for _, name := range order {
		s.Channels = append(s.Channels, data.Channel{Name: name, Type: "eeg", Unit: "V"})
		s.Data = append(s.Data, slices.Repeat([]float32{microvolts[strings.ToUpper(name)] * 1e-6}, s.Length))
	}
	return s
}

func twoRecordings(a, b *data.Signal, blocks ...string) nodetest.Setup {
	return nodetest.Setup{Given: map[string]any{"a": a, "b": b}, Text: declare("given.a", `name = "a"`) + declare("given.b", `name = "b"`) +
		declare("merge.both", `inputs = { s1 = given.a, s2 = given.b }; dimension = "subject"`) + strings.Join(blocks, "")}
}

func TestJoinsMatchChannelsByNameAndAveragesUseTheGoodOnes(t *testing.T) {
	first := levels("1", map[string]float32{"C3": 1, "CZ": 2, "C4": 3}, "C3", "Cz", "C4")
	second := levels("2", map[string]float32{"C3": 3, "CZ": 1000, "C4": 7}, "c4", "C3", "CZ")
	second.Channels[2].Bad = true
	run := nodetest.Must(t, twoRecordings(first, second, declare("epoch.e", "input = merge.both;"+cutAB), declare("average.own", "input = epoch.e; by = []"),
		declare("average.grand", `input = average.own; over = ["subject"]`), declare("average.pooled", `input = epoch.e; over = ["subject"]; by = []`),
		declare("concat.all", `input = epoch.e; over = ["subject"]`), declare("difference.d", `input = average.own; over = ["subject"]; first = "s1"`)))
	starts := func(values []float32) []float32 { return sliceops.Take(values, []int{0, 10, 20}) }
	for _, name := range []string{"average.grand", "average.pooled"} {
		mean := nodetest.Value[*data.Array](run, name)
		if testkit.Close(t, name, starts(mean.Data), []float64{2e-6, 2e-6, 5e-6}, 1e-6); mean.Channels[1].Bad {
			t.Errorf("%s marks a channel that is good in one subject", name)
		}
		expectNotes(t, run, name, "Cz (1 of 2)")
	}
	all, difference := nodetest.Value[*data.Epochs](run, "concat.all"), nodetest.Value[*data.Array](run, "difference.d")
	testkit.Close(t, "the second subject's trial", starts(all.At(3, nil)), []float64{3e-6, 1e-3, 7e-6}, 1e-6)
	if got := starts(difference.Data); !all.Channels[1].Bad || !difference.Channels[1].Bad || recording.Finite(got[1]) || math.Abs(float64(got[2])+4e-6) > 1e-12 {
		t.Errorf("the difference is %v, of %v", got, difference.Channels)
	}
	expectNotes(t, run, "concat.all", `"Cz"`)
}

func TestAModelFindsItsChannelsByNameAndRefusesBadOnes(t *testing.T) {
	order := []int{8, 1, 0, 3, 2, 5, 4, 7, 6}
	path, chain := filepath.Join(t.TempDir(), "model.safetensors"), declare("epoch.e", "input = given.x;"+cutAB)
	nodetest.Must(t, withGiven(mixedRecording(), chain, declare("csp.c", "input = epoch.e"))).Export("csp.c.model", "safetensors", path)
	applied := func(s *data.Signal) nodetest.Setup {
		return withGiven(s, chain, declare("csp.c", "input = epoch.e"), declare("load_model.m", fmt.Sprintf("path = %q", path)), declare("apply.a", "input = epoch.e; model = load_model.m"))
	}
	run := nodetest.Must(t, applied(changed(func(s *data.Signal) {
		s.Channels, s.Data = sliceops.Take(s.Channels, order), sliceops.Take(s.Data, order)
	})))
	testkit.Close(t, "features", nodetest.Value[*data.Epochs](run, "apply.a").At(3, nil), nodetest.Value[*data.Epochs](run, "csp.c").At(3, nil), 1e-5)
	nodetest.Fails(t, applied(changed(func(s *data.Signal) { s.Channels[victim].Bad = true })), `needs the channel "Cz", which is marked bad`)
}

func TestMissingSamplesGoWithTheirChannel(t *testing.T) {
	path := filepath.Join(t.TempDir(), "raw.fif")
	nodetest.Must(t, withGiven(changed(func(s *data.Signal) { recording.Blank(s.Data[victim][:20*mixedRate]) }))).Export("given.x", "fif", path)
	run := nodetest.Must(t, withGiven(mixedRecording(), declare("load.raw", fmt.Sprintf("path = %q", path)),
		declare("filter.raw", "input = load.raw; low = 2"), declare("filter.whole", "input = given.x; low = 2"), declare("resample.raw", "input = filter.raw; rate = 32"),
		declare("pick.others", `input = resample.raw; drop = ["Cz"]`), declare("interpolate.mended", `input = filter.raw; channels = ["Cz"]`), declare("reference.mixed", "input = load.raw"),
		declare("pick.spoiled", `input = reference.mixed; drop = ["Cz"]`),
		declare("merge.all", "inputs = { a = filter.raw, b = pick.others, c = interpolate.mended, d = pick.spoiled }"), declare("epoch.e", "input = merge.all;"+cutAB)))
	var counts []int
	for _, member := range nodetest.Values[*data.Epochs](run, "epoch.e") {
		if counts = append(counts, len(member.Value.Trials)); member.Value.NeedFinite("input") != nil {
			t.Errorf("%s holds NaN", member.Coords)
		}
	}
	if !slices.Equal(counts, []int{20, 40, 40, 20}) {
		t.Errorf("%v trials are kept", counts)
	}
	testkit.Close(t, "a neighbour", nodetest.Value[*data.Signal](run, "filter.raw").Data[0], nodetest.Value[*data.Signal](run, "filter.whole").Data[0], 0)
	if slow := nodetest.Value[*data.Signal](run, "resample.raw").Data[victim]; recording.Finite(slow[639]) || !recording.Finite(slow[640]) {
		t.Errorf("the gap ends at %v", slow[638:642])
	}
	expectNotes(t, run, "load.raw", `"Cz"`)
	expectNotes(t, run, "epoch.e", `samples are missing at "Cz"`)
}

func TestAStuckChannelStaysZero(t *testing.T) {
	stuck := changed(func(s *data.Signal) { copy(s.Data[victim], slices.Repeat([]float32{0.0123}, s.Length)) })
	for _, step := range [][2]string{{"filter.f", "low = 1; high = 20"}, {"filter.f", "high = 20"}, {"filter.f", `low = 1; method = "fir"`}, {"notch.f", "frequency = 25"}, {"resample.f", "rate = 50"}} {
		run := nodetest.Must(t, withGiven(stuck, declare(step[0], "input = given.x;"+step[1]), declare("standardize.s", "input = "+step[0])))
		if row := nodetest.Value[*data.Signal](run, "standardize.s").Data[victim]; slices.Max(row) != 0 || slices.Min(row) != 0 {
			t.Errorf("after %v it runs from %g to %g", step, slices.Min(row), slices.Max(row))
		}
	}
}

func TestStepsThatCannotWorkSaySo(t *testing.T) {
	dirty := changed(func(s *data.Signal) {
		s.Events[0].Label, s.Events[1].Label, s.Events[2].Label = "A", "b.", "c"
		s.Events = append(s.Events, data.Event{Onset: 40.012, Label: "b"})
		s.Projectors = []recording.Projector{{Name: "Average EEG reference", Channels: []string{"Fz", "Cz"}, Vectors: [][]float64{{math.Sqrt2 / 2, math.Sqrt2 / 2}}}}
	})
	run := nodetest.Must(t, withGiven(dirty, declare("epoch.e", "input = given.x;"+cutAB),
		declare("ssp.applied", "input = given.x"), declare("epoch.applied", `input = ssp.applied; events = ["c"]; from = 0; to = 1`),
		declare("resample.slow", "input = given.x; rate = 32"), declare("epoch.slow", "input = resample.slow;"+cutAB),
		declare("filter.long", "input = epoch.e; low = 0.1"), declare("filter.short", "input = epoch.e; low = 8; high = 20"),
		declare("pick.eeg", `input = epoch.e; types = ["eeg"]`), declare("band_power.tiny", "input = pick.eeg; bands = { a = [8, 13] }"), declare("standardize.s", "input = band_power.tiny"),
		declare("train.tiny", "input = band_power.tiny; logistic {}"), declare("train.network", "input = band_power.tiny;"+smallNetwork), declare("train.sound", "input = standardize.s; logistic {}"),
		declare("epoch.rare", `input = given.x; events = ["a", "b", "c"]; from = 0; to = 0.015`), declare("split.rare", `input = epoch.rare; leave_out = "trial"; max_folds = 2`), declare("train.rare", "input = split.rare; lda {}")))
	expectNotes(t, run, "epoch.e", `"A" differs from "a"`, `"b." differs from "b"`, "`ssp`")
	expectNotes(t, run, "epoch.slow", "fall on one sample")
	if fast, slow := nodetest.Value[*data.Epochs](run, "epoch.e"), nodetest.Value[*data.Epochs](run, "epoch.slow"); len(slow.Trials) != len(fast.Trials) {
		t.Errorf("%d trials, and %d after resampling", len(fast.Trials), len(slow.Trials))
	}
	expectNotes(t, run, "filter.long", "too short for this filter")
	expectNotes(t, run, "train.tiny", "`standardize`")
	expectNotes(t, run, "train.network", "`standardize`")
	expectNotes(t, run, "train.rare", `the class "c" has 1 test trials and 0 train trials`)
	for _, sound := range []string{"epoch.applied", "filter.short", "train.sound"} {
		expectNotes(t, run, sound)
	}
}

func TestEpochsResampledFromTwoRatesHaveTheSameTimes(t *testing.T) {
	a, b := mixedRecording(), changed(func(s *data.Signal) { s.Rate, s.Recording, s.Events = 80, "other", s.Events[:10] })
	run := nodetest.Must(t, twoRecordings(a, b, declare("epoch.e", "input = merge.both;"+cutAB), declare("resample.r", "input = epoch.e; rate = 64"), declare("concat.all", `input = resample.r; over = ["subject"]`)))
	if all := nodetest.Value[*data.Epochs](run, "concat.all"); len(all.Trials) != 50 || !all.Axes[1].Equal(data.TimeAxis(-13, 64, 64)) {
		t.Errorf("%d trials at %v", len(all.Trials), all.Axes[1].Values)
	}
}

func TestFiguresAndRowsKnowBinsAndSamples(t *testing.T) {
	setup := withGiven(mixedRecording(), declare("pick.eeg", `input = given.x; types = ["eeg"]`), declare("epoch.e", "input = pick.eeg;"+cutAB),
		declare("bin.b", "input = epoch.e; from = 0; to = 0.5; width = 0.25"), declare("average.bins", "input = bin.b; by = []"), declare("average.samples", "input = epoch.e; by = []"),
		declare("rows.bin", "input = average.bins; only = { time = 0.24 }"), declare("rows.sample", "input = average.samples; only = { time = 0.1 }"),
		declare("plot.all", `input = average.bins; type = "scalp"; panel = ["time"]`), declare("plot.one", `input = rows.bin; type = "scalp"; panel = ["time"]; value = "value"`))
	run := nodetest.Must(t, setup)
	if all, one := textsOf(t, run, "plot.all"), textsOf(t, run, "plot.one"); !strings.Contains(all, "0.25 to 0.5 s") || !strings.Contains(one, "0 to 0.25 s") {
		t.Errorf("the maps say %s and %s", all, one)
	}
	if got := run.Column("rows.sample", "time").Numbers[0]; got != 6.0/mixedRate {
		t.Errorf("0.1 s finds %g s", got)
	}
	setup.Text += declare("rows.beyond", "input = average.samples; only = { time = 100 }")
	nodetest.Fails(t, setup, `no row has the time "100"`)
}
