package nodes_test

import (
	"encoding/binary"
	"fmt"
	"math"
	"os"
	"slices"
	"testing"

	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/recording"
	"github.com/gyrus/gyrus/nodes/internal/signal/dsp"
	"github.com/gyrus/gyrus/nodes/internal/testkit"
	"github.com/gyrus/gyrus/nodes/nodetest"
)

func TestERDEqualsTheReferenceOnRealEEG(t *testing.T) {
	run := nodetest.Must(t, nodetest.Setup{Text: declare("load.raw", fmt.Sprintf("path = %q", nodetest.Shared(t, "data/graz/sample.gdf"))) +
		declare("epoch.cues", "input = load.raw; events = [769, 770]; from = -3; to = 5") +
		declare("erd.map", "input = load.raw; trials = epoch.cues; baseline = [-2.5, -0.5]; resamples = 0")})
	got := nodetest.Value[*data.Array](run, "erd.map")
	stored, err := os.ReadFile(nodetest.Shared(t, "reference/erd_graz_right_channel1.npy"))
	want := make([]float32, 43*2048)
	if err == nil {
		_, err = binary.Decode(stored[len(stored)-4*len(want):], binary.LittleEndian, want)
	}
	if err != nil {
		t.Fatal(err)
	}
	planes, worst := recording.Rows(got.Data, 8), 0.0
	for i, value := range planes[4] {
		worst = max(worst, math.Abs(float64(value-want[i])))
	}
	means := testkit.ReadJSON[struct {
		Mu map[string]map[string]float64 `json:"mean_percent_8_to_13_hz_1_to_3_5_s"`
	}](t, nodetest.Shared(t, "reference/erd_graz.json")).Mu
	for i, one := range planes {
		mean := 0.0
		for _, band := range recording.Rows(one, 43)[5:11] {
			mean += dsp.Mean(band[4*256:13*128]) / 6
		}
		worst = max(worst, math.Abs(mean-means[got.Axes[0].Labels[i/4]][got.Axes[1].Labels[i%4]]))
	}
	if t.Logf("largest difference: %.2g percentage points", worst); !(worst < 1) {
		t.Fail()
	}
}

func TestBootstrapMarksAboutItsLevelOfPureNoise(t *testing.T) {
	for _, alpha := range []float64{0.01, 0.05} {
		run := nodetest.Must(t, nodetest.Setup{Text: declare("simulate.noise", `channels = 4; rate = 100; events {; labels = ["go"]; trials = 40; interval = 11; }; background { exponent = 0 }`) +
			declare("epoch.trials", `input = simulate.noise; events = ["go"]; from = -3; to = 8`) +
			declare("erd.map", fmt.Sprint("input = simulate.noise; trials = epoch.trials; baseline = [-3, -1]; step = 2; alpha = ", alpha))})
		marked := nodetest.Value[*data.Array](run, "erd.map.significant").Data
		share := float64(len(slices.DeleteFunc(slices.Clone(marked), func(v float32) bool { return math.IsNaN(float64(v)) }))) / float64(len(marked))
		// The baseline's own error is not resampled, which makes the test a little liberal.
		if t.Logf("level %g marks %.4f", alpha, share); share < alpha/2 || share > 2*alpha {
			t.Fail()
		}
	}
}
