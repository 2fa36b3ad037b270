package explain_test

import (
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/testkit"
	"github.com/gyrus/gyrus/nodes/nodetest"
)

const oneResponse = `
simulate "raw" {
  channels = 4
  rate     = 20
  background { sources = 64 }
  events {
    labels   = ["go", "stop"]
    interval = 1
  }
  evoked {
    channels  = ["E2"]
    events    = ["go"]
    spread    = 0
    amplitude = 1e-4
    latency   = 0.2
  }
  rhythm {
    channels  = ["E3", "E4"]
    low       = 2
    high      = 4
    amplitude = 5e-5
    spread    = 0
  }
}
epoch "trials" {
  input  = simulate.raw
  events = ["go", "stop"]
  from   = 0
  to     = 0.5
}
split "folds" {
  input = epoch.trials
  folds = 2
}
train "sparse" {
  input = split.folds
  sparse_logistic {}
}
weights "sensors" {
  input = train.sparse
  over  = ["fold"]
}
connectivity "raw" { input = simulate.raw }
`

func TestWeightsAndConnectivityFindWhatWasPlanted(t *testing.T) {
	run := nodetest.Must(t, nodetest.Setup{Text: oneResponse})
	// The largest of a channel's ten weights is 1, and the others are next to nothing.
	testkit.Close(t, "weight", run.Column("weights.sensors", "weight").Numbers[:4], []float64{0, 0.1, 0, 0}, 0.3)
	if selected := run.Column("weights.sensors", "selected").Numbers; selected[1] != 1 {
		t.Errorf("selected: %v", selected)
	}
	rows := slices.Collect(slices.Chunk(run.Column("connectivity.raw", "r").Numbers, 4))
	wide := make([][]float64, 4)
	for i, row := range nodetest.Value[*data.Signal](run, "simulate.raw").Data {
		for _, value := range row {
			wide[i] = append(wide[i], float64(value))
		}
	}
	testkit.Close(t, "r", rows[2], []float64{stat.Correlation(wide[2], wide[0], nil), stat.Correlation(wide[2], wide[1], nil), 1, stat.Correlation(wide[2], wide[3], nil)}, 1e-6)
	if edges := fmt.Sprint(run.Column("connectivity.raw.edges", "channel").Text, run.Column("connectivity.raw.edges", "other").Text); edges != "[E3] [E4]" {
		t.Errorf("edges: %s", edges)
	}

	model, path := nodetest.Value[*data.Model](run, "train.sparse"), filepath.Join(t.TempDir(), "model.safetensors")
	file, err := os.Create(path)
	if err != nil || model.Save(file) != nil || file.Close() != nil {
		t.Fatal("cannot save the model", err)
	}
	if again, err := data.OpenModel(path); err != nil || !reflect.DeepEqual(again.Classifier, model.Classifier) {
		t.Errorf("the model has changed in its file: %v", err)
	}
}

func TestWeightsOfTwoClassesShowWhatTellsThemApart(t *testing.T) {
	// E1 has a large mean in both classes, and E2 alone differs between them.
	trials := &data.Epochs{Axes: []data.Axis{{Name: "channel", Labels: []string{"E1", "E2"}}}}
	for i := range 8 {
		trials.Trials = append(trials.Trials, data.Trial{Span: data.Span{Onset: float64(i)}, Label: fmt.Sprint(i / 4)})
		trials.Stored = append(trials.Stored, []float32{float32(100 + i%2), float32(i/2%2 + i/4*3)})
	}
	for _, model := range []string{"lda {}", "lda { shrinkage = 0.1 }", "logistic {}"} {
		run := nodetest.Must(t, nodetest.Setup{Given: map[string]any{"x": trials},
			Text: fmt.Sprintf("given \"x\" { name = \"x\" }\ntrain \"m\" {\ninput = given.x\n%s\n}\nweights \"w\" { input = train.m }", model)})
		testkit.Close(t, model, run.Column("weights.w", "weight").Numbers, []float64{0, 1, 0, 1}, 1e-3)
	}
}
