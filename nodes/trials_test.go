package nodes_test

import (
	"strings"
	"testing"

	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/testkit"
	"github.com/gyrus/gyrus/nodes/nodetest"
)

// counting is a signal at 10 Hz that holds its samples' numbers, with an event at 2 s.
func counting(unit string) *data.Signal {
	signal := &data.Signal{Rate: 10, Length: 60, Data: [][]float32{make([]float32, 60)}, Events: []data.Event{{Onset: 2, Label: "go"}}}
	signal.Channels = []data.Channel{{Name: "Cz", Type: "eeg", Unit: unit}}
	for i := range signal.Data[0] {
		signal.Data[0][i] = float32(i)
	}
	return signal
}

func TestCropsOfBinsAreWhereTheySayTheyAre(t *testing.T) {
	run := nodetest.Must(t, withGiven(counting("V"), declare("epoch.e", `input = given.x; events = "go"; from = -1; to = 3`),
		declare("bin.b", "input = epoch.e; from = -0.2; width = 0.4"), declare("crop.c", "input = bin.b; from = 0.2; to = 1"),
		declare("bin.again", "input = bin.b; from = 0.2; size = 2")))
	crop := nodetest.Value[*data.Epochs](run, "crop.c")
	testkit.Close(t, "times", crop.Axes[1].Values, []float64{0.2, 0.6}, 1e-9)
	testkit.Close(t, "means", crop.At(0, nil), []float32{23.5, 27.5}, 0)
	testkit.Close(t, "span", []float64{crop.Trials[0].From, crop.Trials[0].To}, []float64{2.2, 3}, 1e-9)
	testkit.Close(t, "bins of bins", nodetest.Value[*data.Epochs](run, "bin.again").At(0, nil), []float32{25.5, 33.5, 41.5}, 0)
}

// pooled gathers the trials of two signals in KIND.all.
func pooled(kind string, a, b *data.Signal) nodetest.Setup {
	return nodetest.Setup{Given: map[string]any{"a": a, "b": b}, Text: declare("given.x", `sweep = { file = ["a", "b"] }; name = each.file`) +
		declare("epoch.e", `input = given.x; events = "go"; from = 0; to = 1`) + declare(kind+".all", `input = epoch.e; over = "file"`)}
}

func TestDifferentUnitsAreNotPooled(t *testing.T) {
	for _, kind := range []string{"average", "concat"} {
		nodetest.Fails(t, pooled(kind, counting("V"), counting("")), `channel "Cz" has the unit "V" in [file=a], and "" in [file=b]`)
	}
}

func TestPoolingHeadPositionsIsNoted(t *testing.T) {
	moved := counting("V")
	moved.DeviceToHead = []float64{1, 0, 0, 0.01, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1}
	for second, want := range map[*data.Signal]bool{counting("V"): false, moved: true} {
		run := nodetest.Must(t, pooled("concat", counting("V"), second))
		if notes := run.Notes("concat.all"); strings.Contains(notes, "use those of the first") != want {
			t.Errorf("the notes are %q", notes)
		}
	}
}
