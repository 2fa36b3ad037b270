package learn

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/learning/linear"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

func init() { data.RegisterPortable[linearClassifier]("linear classifier") }

type linearClassifier struct{ Model *linear.Model }

func (c *linearClassifier) Probabilities(env *engine.Env, trials *data.Epochs) ([][]float64, error) {
	return predictEach(env, trials, len(c.Model.Weights), c.Model.Predict)
}

func (c *linearClassifier) Weights() [][]float64 { return c.Model.Weights }

// Gradients centres the weights, since adding one vector to all classes changes
// no probability, and a two-class model may keep one class at zero.
func (c *linearClassifier) Gradients(_ *engine.Env, classes []int, _ func(int, []float32) []float32, visit func(int, []float32)) error {
	weights := c.Model.Weights
	centred := recording.NewRows(len(weights), len(weights[0]))
	for feature := range weights[0] {
		mean := 0.0
		for _, row := range weights {
			mean += row[feature] / float64(len(weights))
		}
		for class, row := range weights {
			centred[class][feature] = float32(row[feature] - mean)
		}
	}
	for i, class := range classes {
		visit(i, centred[class])
	}
	return nil
}

func (c *linearClassifier) Export() (any, []data.Tensor) {
	classes := len(c.Model.Weights)
	return nil, []data.Tensor{
		{Name: "weight", Shape: []int{classes, len(c.Model.Weights[0])}, Doubles: slices.Concat(c.Model.Weights...)},
		{Name: "bias", Shape: []int{classes}, Doubles: c.Model.Intercepts},
	}
}

func (c *linearClassifier) Import(model *data.Model, _ json.RawMessage, file *data.TensorFile) error {
	features := max(1, data.Size(model.Axes))
	weights, weightErr := file.ReadDoubles("weight", len(model.Classes), features)
	intercepts, err := file.ReadDoubles("bias", len(model.Classes))
	c.Model = &linear.Model{Weights: slices.Collect(slices.Chunk(weights, features)), Intercepts: intercepts}
	return cmp.Or(weightErr, err)
}

type lda struct {
	Shrinkage shrinkage `arg:"shrinkage" default:"0" doc:"How far the covariance is moved toward a diagonal one; \"auto\" is Ledoit and Wolf's estimate."`
}

type shrinkage float64

func (*shrinkage) ArgType() string { return `a number from 0 to 1, or "auto"` }

func (s *shrinkage) DecodeArg(value any) error {
	if value == "auto" {
		*s = linear.LedoitWolf
		return nil
	}
	amount, err := engine.DecodeValue[float64](value)
	if *s = shrinkage(amount); err == nil && (amount < 0 || amount > 1) {
		return errors.New("it is not between 0 and 1")
	}
	return err
}

func (s shrinkage) MarshalJSON() ([]byte, error) {
	if s == linear.LedoitWolf {
		return json.Marshal("auto")
	}
	return json.Marshal(float64(s))
}

func (l *lda) fit(_ context.Context, env *engine.Env, job task) (fitted, error) {
	if l.Shrinkage == 0 && job.train.Size() >= len(job.labels) {
		env.Warn("LDA has %d features and only %d train trials; shrinkage = \"auto\" usually does much better", job.train.Size(), len(job.labels))
	}
	model, err := linear.LDA(job.train.All(), job.labels, len(job.classes), float64(l.Shrinkage))
	return fitted{name: "lda", classifier: &linearClassifier{model}}, err
}

type logistic struct {
	Penalty       string   `arg:"penalty" default:"l2" choices:"l2,l1,elastic_net" doc:"Penalty on the weights."`
	C             float64  `arg:"c" default:"1" above:"0" doc:"Weight of the loss against the penalty; smaller is stronger regularisation."`
	L1Ratio       *float64 `arg:"l1_ratio" min:"0" max:"1" doc:"Share of L1 in the elastic net; 0.5 by default."`
	MaxIterations int      `arg:"max_iterations" default:"2000" min:"1" doc:"Most steps of the optimiser."`
}

func (l *logistic) Check() error {
	if l.L1Ratio != nil && l.Penalty != "elastic_net" {
		return engine.BadArg("l1_ratio", "l1_ratio has no effect with the penalty %q", l.Penalty).Fix(`Set penalty = "elastic_net".`)
	}
	return nil
}

func (l *logistic) fit(_ context.Context, env *engine.Env, job task) (fitted, error) {
	problem := linear.Logistic{C: l.C, L1Ratio: map[string]float64{"l1": 1, "elastic_net": 0.5}[l.Penalty], MaxIterations: l.MaxIterations, RowWeights: job.weights}
	if l.L1Ratio != nil {
		problem.L1Ratio = *l.L1Ratio
	}
	model, converged, err := problem.Fit(env, job.train.All(), job.labels, len(job.classes))
	if err != nil {
		return fitted{}, err
	}
	if !converged {
		env.Warn("logistic regression did not converge in %d steps; standardize its input, or raise max_iterations", l.MaxIterations)
	}
	learnt := slices.ContainsFunc(model.Weights, func(row []float64) bool { return floats.Norm(row, 1) > 0 })
	if job.whole && !warnOfTinyFeatures(env, job.train) && !learnt {
		env.Warn("the penalty has set every weight to zero; raise c, and put `standardize` above this node")
	}
	return fitted{name: "logistic", classifier: &linearClassifier{model}}, nil
}
