package learn

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"slices"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/learning/linear"
)

func init() { data.RegisterPortable[sparseClassifier]("sparse classifier") }

type sparseLogistic struct {
	MaxIterations int     `arg:"max_iterations" default:"1000" min:"1" doc:"Most rounds of updating the weights' precisions."`
	Prune         float64 `arg:"prune" default:"1e8" above:"1" doc:"Precision at which a weight is dropped for good."`
}

func (s *sparseLogistic) fit(_ context.Context, env *engine.Env, job task) (fitted, error) {
	model, err := linear.Sparse{Rounds: s.MaxIterations, Prune: s.Prune}.Fit(env, job.train.All(), job.labels, len(job.classes))
	return fitted{name: "sparse_logistic", classifier: &sparseClassifier{model, job.train.Size()}}, err
}

type sparseClassifier struct {
	Model *linear.SparseModel
	// Size counts all features of a trial.
	Size int
}

func (c *sparseClassifier) Probabilities(env *engine.Env, trials *data.Epochs) ([][]float64, error) {
	return predictEach(env, trials, len(c.Model.Intercepts), c.Model.Predict)
}

// dense gives weights for all features, times a factor for each that was kept.
func (c *sparseClassifier) dense(factors []float64) (weights [][]float64) {
	for class, own := range c.Model.Weights {
		weights = append(weights, make([]float64, c.Size))
		for i, feature := range c.Model.Features {
			weights[class][feature] = own[i] * factors[i]
		}
	}
	return weights
}

// Weights are those of the standardised features.
func (c *sparseClassifier) Weights() [][]float64 { return c.dense(c.Model.Deviations) }

func (c *sparseClassifier) Gradients(env *engine.Env, classes []int, at func(int, []float32) []float32, visit func(int, []float32)) error {
	whole := linearClassifier{&linear.Model{Weights: c.dense(slices.Repeat([]float64{1}, len(c.Model.Features)))}}
	return whole.Gradients(env, classes, at, visit)
}

// Export has the kept features as its settings.
func (c *sparseClassifier) Export() (any, []data.Tensor) {
	classes, kept := len(c.Model.Intercepts), len(c.Model.Features)
	// The intercept is the last column, so that no tensor is empty.
	var weights []float64
	for class, own := range c.Model.Weights {
		weights = append(append(weights, own...), c.Model.Intercepts[class])
	}
	return c.Model.Features, []data.Tensor{
		{Name: "weight", Shape: []int{classes, kept + 1}, Doubles: weights},
		{Name: "deviation", Shape: []int{kept + 1}, Doubles: append(slices.Clone(c.Model.Deviations), 1)},
	}
}

func (c *sparseClassifier) Import(model *data.Model, settings json.RawMessage, file *data.TensorFile) error {
	m := &linear.SparseModel{}
	c.Model, c.Size = m, data.Size(model.Axes)
	if json.Unmarshal(settings, &m.Features) != nil || slices.ContainsFunc(m.Features, func(f int) bool { return f < 0 || f >= c.Size }) {
		return errors.New("its list of features does not fit its axes")
	}
	kept := len(m.Features)
	weights, weightErr := file.ReadDoubles("weight", len(model.Classes), kept+1)
	deviations, err := file.ReadDoubles("deviation", kept+1)
	if err = cmp.Or(weightErr, err); err != nil {
		return err
	}
	for row := range slices.Chunk(weights, kept+1) {
		m.Weights, m.Intercepts = append(m.Weights, row[:kept]), append(m.Intercepts, row[kept])
	}
	m.Deviations = deviations[:kept]
	return nil
}
