package cortical_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/testkit"
	"github.com/gyrus/gyrus/nodes/nodetest"
)

// evokedSources estimates the average of epoch.e, and averages the estimates of its trials.
func evokedSources() string {
	const dspm = `forward = forward.f; covariance = covariance.c; method = "dspm"; loose = 0.2`
	return inline("cortex.c", "vertices = 300") + inline("forward.f", "input = epoch.e; cortex = cortex.c") + inline("covariance.c", "input = epoch.e") +
		inline("average.a", "input = epoch.e") + inline("inverse.evoked", "input = average.a;"+dspm) + inline("vertices.evoked", "input = inverse.evoked; magnitude = true") +
		inline("inverse.once", "input = average.a; averaged = 1;"+dspm) + inline("vertices.once", "input = inverse.once; magnitude = true") +
		inline("inverse.trials", "input = epoch.e;"+dspm) + inline("vertices.trials", "input = inverse.trials; magnitude = true") + inline("average.wrong", "input = vertices.trials")
}

func TestAnAverageIsScaledByItsOwnTrials(t *testing.T) {
	run := nodetest.Must(t, nodetest.Setup{Text: inline("simulate.raw", `channels = 16; rate = 50; head {}; faults = ["bad_channel"]; events {; labels = ["a", "b", "c"]; trials = 9; interval = 1; }`) +
		inline("epoch.e", `input = simulate.raw; events = { few = "a", many = ["b", "c"] }; from = -0.2; to = 0.2`) + evokedSources()})
	evoked, once := nodetest.Value[*data.Epochs](run, "vertices.evoked"), nodetest.Value[*data.Epochs](run, "vertices.once")
	for i, trials := range []float64{9, 18} {
		var want []float64
		for _, value := range once.At(i, nil) {
			want = append(want, float64(value)*math.Sqrt(trials))
		}
		testkit.Close(t, evoked.Trials[i].Label, evoked.At(i, nil), want, 1e-6)
	}
	if notes := run.Notes("average.wrong"); !strings.Contains(notes, "put `average` above `inverse`") {
		t.Errorf("the other order says: %s", notes)
	}
}

func TestAChannelThatIsBadInTheNoiseAloneIsLeftOut(t *testing.T) {
	const recording = `channels = 12; rate = 50; duration = 10; head {}`
	run := nodetest.Must(t, nodetest.Setup{Text: inline("simulate.raw", recording) + inline("simulate.noise", recording+`; faults = ["bad_channel"]`) + inline("cortex.c", "vertices = 100") +
		inline("forward.f", "input = simulate.raw; cortex = cortex.c") + inline("covariance.c", "input = simulate.noise") + inline("inverse.i", "input = simulate.raw; forward = forward.f; covariance = covariance.c")})
	if used := nodetest.Value[*data.Sources](run, "inverse.i").Channels; len(used) != 11 || !strings.Contains(run.Notes("inverse.i"), "in the noise") {
		t.Errorf("it uses %v, and says: %s", used, run.Notes("inverse.i"))
	}
}

func TestARealEvokedResponseStandsOutOfItsBaseline(t *testing.T) {
	run := nodetest.Must(t, nodetest.Setup{Text: inline("load.raw", fmt.Sprintf("path = %q", nodetest.Shared(t, "data/eeglab/eeglab_data.set"))) +
		inline("pick.eeg", `input = load.raw; drop = ["EOG1", "EOG2"]`) + inline("montage.m", "input = pick.eeg") + inline("filter.f", "input = montage.m; low = 1; high = 30") +
		inline("epoch.e", `input = filter.f; events = ["square"]; from = -0.2; to = 0.6; baseline = [null, 0]`) + evokedSources()})
	evoked := nodetest.Value[*data.Epochs](run, "vertices.evoked")
	ratio := func(values []float32) float64 {
		times := evoked.Axes[1].Values
		course, baseline, count, peak := make([]float64, len(times)), 0.0, 0.0, 0.0
		for i, value := range values {
			course[i%len(times)] += float64(value)
		}
		for i, value := range course {
			if peak = max(peak, value); times[i] < 0 {
				baseline, count = baseline+value, count+1
			}
		}
		return peak / (baseline / count)
	}
	right, wrong := ratio(evoked.At(0, nil)), ratio(nodetest.Value[*data.Array](run, "average.wrong").Data)
	if t.Logf("the peak is %.1f times the baseline, and %.1f in the other order", right, wrong); right < 3*wrong {
		t.Fail()
	}
}

// inline is block with semicolons between the arguments.
func inline(name, arguments string) string { return block(name, strings.Split(arguments, ";")...) }
