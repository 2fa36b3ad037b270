package complexity_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/numeric/seeded"
	"github.com/gyrus/gyrus/nodes/internal/signal/dsp"
	"github.com/gyrus/gyrus/nodes/internal/signal/entropy"
	"github.com/gyrus/gyrus/nodes/internal/testkit"
	"github.com/gyrus/gyrus/nodes/nodetest"
)

// on sets up a workflow, with semicolons for line ends, on the signal given.s.
func on(text string, rows ...[]float32) nodetest.Setup {
	signal := &data.Signal{Rate: 100, Length: len(rows[0]), Data: rows, Recording: "r"}
	for i := range rows {
		signal.Channels = append(signal.Channels, data.Channel{Name: fmt.Sprint("E", i+1), Type: "eeg"})
	}
	return nodetest.Setup{Given: map[string]any{"s": signal}, Text: strings.ReplaceAll(`given "s" { name = "s" };`+text+";", ";", "\n")}
}

func noise(seed, n int) []float32 {
	random, values := seeded.New(seed), make([]float32, n)
	for i := range values {
		values[i] = float32(random.NormFloat64())
	}
	return values
}

func TestHilbertEqualsSciPy(t *testing.T) {
	for _, c := range testkit.ReadJSON[[]struct {
		Series []float32
		Want   map[string][]float64
	}](t, "testdata/golden.json") {
		for component, want := range c.Want {
			run := nodetest.Must(t, on(`hilbert "h" {;input = given.s;measure = "`+component+`";}`, c.Series))
			testkit.Close(t, component, nodetest.Value[*data.Signal](run, "hilbert.h").Data[0], want, 1e-6)
		}
	}
}

// peakFrequency is where the power, smoothed over a fifth of an octave, peaks.
func peakFrequency(series []float32, rate float64) (peak float64) {
	spectrum := make([]complex128, len(series))
	for i, value := range series {
		spectrum[i] = complex(float64(value), 0)
	}
	dsp.NewFFT(len(series)).Forward(spectrum)
	most, perHz := 0.0, float64(len(series))/rate
	for f := 2.0; f < 150; f *= 1.02 {
		band, power := spectrum[int(f*0.93*perHz):int(f*1.07*perHz)], 0.0
		for _, z := range band {
			power += math.Pow(cmplx.Abs(z), 2) / float64(len(band))
		}
		if power > most {
			most, peak = power, f
		}
	}
	return peak
}

func TestModesOfPinkNoiseAreOctavesAndSumToIt(t *testing.T) {
	setup := on(`simulate "raw" {;channels = 1;rate = 400;duration = 120;background { sensor_noise = 0 };}
filter "cut" {;input = simulate.raw;high = 150;};eemd "modes" {;input = filter.cut;ensembles = 20;}`, noise(0, 2))
	setup.Jobs = 4
	run := nodetest.Must(t, setup)
	modes, input := nodetest.Values[*data.Signal](run, "eemd.modes"), nodetest.Value[*data.Signal](run, "filter.cut").Data[0]
	for i, want := range map[int]float64{1: 40, 2: 20, 3: 10} {
		if got := peakFrequency(modes[i].Value.Data[0], 400); math.Abs(got/want-1) > 0.2 {
			t.Errorf("IMF %d peaks at %.3g Hz, not near %g", i+1, got, want)
		}
	}
	sum := make([]float64, len(input))
	for _, mode := range modes {
		for i, value := range mode.Value.Data[0] {
			sum[i] += float64(value)
		}
	}
	testkit.Close(t, "sum", sum, input, 1e-6)
	setup.Jobs = 1
	if alone := nodetest.Values[*data.Signal](nodetest.Must(t, setup), "eemd.modes"); !reflect.DeepEqual(alone, modes) {
		t.Error("the modes depend on the number of cores")
	}
}

const windows = `epoch "w" {;input = given.s;every = 10;from = 0;to = 10;};`

func TestExpMSEFindsTheRegularBinAndAveragesToApEn(t *testing.T) {
	series := noise(1, 3000)
	for i := 1500; i < 1750; i++ {
		series[i] = 0.3
	}
	run := nodetest.Must(t, on(windows+`expmse "x" {;input = given.s;trials = epoch.w;scales = [1, 5];width = 2.5;}`, noise(2, 3000), series))
	out := nodetest.Value[*data.Epochs](run, "expmse.x")
	for _, bins := range [][]float32{out.At(1, nil)[8:12], out.At(1, nil)[12:16]} {
		if 2*bins[2] > min(bins[0], bins[1], bins[3]) {
			t.Errorf("bins of the second channel's second trial: %v", bins)
		}
	}
	run = nodetest.Must(t, on(windows+`expmse "x" {;input = given.s;trials = epoch.w;width = 0.01;self_matches = true;}
entropy "e" {;input = epoch.w;measure = "approximate";}`, series[:1000]))
	mean, _ := entropy.Moments(nodetest.Value[*data.Epochs](run, "expmse.x").At(0, nil)[2:])
	testkit.Close(t, "ApEn", []float64{mean}, nodetest.Value[*data.Epochs](run, "entropy.e").At(0, nil), 1e-6)
}

func TestAwkwardSeries(t *testing.T) {
	flat, broken := make([]float32, 1000), noise(3, 1000)
	broken[5] = float32(math.NaN())
	const pointwise, sample = `expmse "x" {;input = given.s;trials = epoch.w;`, `entropy "e" {;input = epoch.w;`
	for _, step := range []string{pointwise, sample, `eemd "m" {;input = given.s;`, `hilbert "h" {;input = given.s;`} {
		nodetest.Fails(t, on(windows+step+"}", noise(4, 1000), broken), `channel "E2" cannot be used`, "NaN")
	}
	nodetest.Fails(t, on(windows+pointwise+"}", flat), `channel "E1" cannot be used: it is flat`)
	nodetest.Fails(t, on(windows+pointwise+"r = 1e-9;}", noise(4, 1000)), "no template matches")
	nodetest.Fails(t, on(windows+pointwise+"scales = [300];}", flat), "has 1000 samples, and scale 300 with m = 2 needs 1200")
	nodetest.Fails(t, on(windows+sample+"scales = [300];}", flat), "a trial has 1000 samples")
	run := nodetest.Must(t, on(windows+sample+"r = 1e-9;}", flat, noise(4, 1000)))
	if got := nodetest.Value[*data.Epochs](run, "entropy.e").At(0, nil); got[0] != 0 || !math.IsNaN(float64(got[1])) || !strings.Contains(run.Notes("entropy.e"), "1 of 2 values are NaN") {
		t.Errorf("got %v and %s", got, run.Notes("entropy.e"))
	}
}

func TestCropsAreViewsOfTheirTrial(t *testing.T) {
	ramp := make([]float32, 18)
	for i := range ramp {
		ramp[i] = float32(i)
	}
	run := nodetest.Must(t, on(`epoch "w" {;input = given.s;every = 0.09;from = 0;to = 0.09;};crop "means" {;input = epoch.w;bins = 4;}
crop "slide" {;input = epoch.w;from = 0.01;window = 0.04;step = 0.03;};crop "cut" {;input = crop.slide;to = 0.03;}`, ramp))
	means := nodetest.Value[*data.Epochs](run, "crop.means")
	if len(means.Trials) != 2*126 || means.At(0, nil)[0] != 1.5 || means.At(251, nil)[0] != 15.5 || means.Trials[251].Number != 1 {
		t.Errorf("%d crops, from %v to %v", len(means.Trials), means.At(0, nil), means.At(251, nil))
	}
	testkit.Close(t, "windows", slices.Concat(nodetest.Value[*data.Epochs](run, "crop.slide").All()[:2]...), []float32{1, 2, 3, 4, 4, 5, 6, 7}, 0)
	testkit.Close(t, "cut windows", slices.Concat(nodetest.Value[*data.Epochs](run, "crop.cut").All()...), []float32{1, 2, 4, 5, 10, 11, 13, 14}, 0)
}

func TestPlantedRegularityKeepsThePower(t *testing.T) {
	run := nodetest.Must(t, on(`simulate "raw" {;channels = 1;rate = 100;events {;labels = ["a", "b"];trials = 150;};background { amplitude = 0 }
rhythm {;channels = ["E1"];low = 8;high = 13;amplitude = 1;change {;events = ["a"];from = -0.3;to = 4.3;regularity = 0.9;};};}
hilbert "envelope" { input = simulate.raw };epoch "e" {;input = hilbert.envelope;sweep = { label = ["a", "b"] };events = [each.label];from = 0;to = 4;}`, noise(0, 2)))
	for i, member := range nodetest.Values[*data.Epochs](run, "epoch.e") {
		if mean, deviation := entropy.Moments(member.Value.All()...); math.Abs((mean*mean+deviation*deviation)/2-1) > 0.05 || (deviation < 0.2) != (i == 0) {
			t.Errorf("%s: the envelope has mean %g and deviation %g", member.Coords, mean, deviation)
		}
	}
}
