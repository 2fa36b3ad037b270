package nodes_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/testkit"
	"github.com/gyrus/gyrus/nodes/nodetest"
)

func TestRiemannianFeaturesAndStacksEqualSciPyAndScikitLearn(t *testing.T) {
	golden := testkit.ReadJSON[struct {
		Trials                [][]float32
		Tangent, Xdawn, Stack []float64
	}](t, "testdata/riemann_golden.json")
	epochs := &data.Epochs{Rate: 12, Stored: golden.Trials, Info: data.Info{Channels: []data.Channel{{Name: "A"}, {Name: "B"}, {Name: "C"}}}}
	epochs.Axes = []data.Axis{data.ChannelAxis(epochs.Channels), data.TimeAxis(0, 12, 12)}
	for i := range golden.Trials {
		epochs.Trials = append(epochs.Trials, data.Trial{Span: data.Span{Onset: float64(i)}, Number: i, Label: fmt.Sprint(i % 2), Columns: []data.Field{{Name: "subject", Value: fmt.Sprint(i / 8)}}})
	}
	run := nodetest.Must(t, nodetest.Setup{Given: map[string]any{"e": epochs}, Text: block("given.e", `name = "e"`) + block("tangent_space.plain", "input = given.e") +
		block("xdawn.x", `input = given.e; components = 1; covariances = true; per = "subject"`) + block("tangent_space.x", "input = xdawn.x") +
		block("train.stack", `input = given.e; stack {; per = ["channel", "time"]; folds = 1; first {; logistic {};}; second {; logistic {};};}`)})
	testkit.Close(t, "tangent space", slices.Concat(nodetest.Value[*data.Epochs](run, "tangent_space.plain").All()...), golden.Tangent, 1e-5)
	sizes := slices.Concat(nodetest.Value[*data.Epochs](run, "tangent_space.x").All()...)
	for i, value := range sizes {
		sizes[i] = float32(math.Abs(float64(value))) // a filter's sign is arbitrary
	}
	testkit.Close(t, "xDAWN", sizes, golden.Xdawn, 1e-4)
	testkit.Close(t, "stack", slices.Concat(nodetest.Value[*data.Predictions](run, "train.stack.predictions").Probabilities...), golden.Stack, 1e-4)
}

func TestAStackSaysWhenItSeesTestTrialsAndWhatItLacks(t *testing.T) {
	stack := func(arguments string) nodetest.Setup {
		return nodetest.Setup{Text: trials + block("split.s", `input = concat.all; leave_out = "run"`) + block("csp.c", "input = split.s") +
			block("train.t", `input = csp.c; stack {;`+arguments+`; first {; lda {};}; second {; forest { trees = 20 };};}`) + block("evaluate.e", `input = train.t.predictions; over = ["fold"]`)}
	}
	run := nodetest.Must(t, stack(`per = "run"; covariate_shift = true`))
	if notes := run.Notes("train.t"); !strings.Contains(notes, "label-free: it adapts to the test trials") || run.Column("evaluate.e", "accuracy").Numbers[0] < 0.9 {
		t.Errorf("%s%+v", notes, run.Table("evaluate.e"))
	}
	nodetest.Fails(t, stack(`per = "label"`), `label a: a first-level model would see only the classes "a"`)
	nodetest.Fails(t, stack(`per = "rnu"`), `no column "rnu"`)
}
