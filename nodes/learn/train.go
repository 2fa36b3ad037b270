package learn

import (
	"context"
	"math"
	"slices"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
)

func trainKind() *engine.Kind {
	return engine.NewKind(engine.Spec{
		Name: "train", Version: 1, Area: area, Traits: []string{data.FitsLabels},
		Doc: `Fits a classifier on the train trials and predicts the others.

It holds one model block. The linear models take all values of a trial as one row of features.`,
		Variants: []engine.Variant{
			{Name: "lda", Doc: "Linear discriminant analysis, as in scikit-learn.", Struct: (*lda)(nil)},
			{Name: "logistic", Doc: "Penalised logistic regression, as in scikit-learn; multinomial for more than two classes. Standardize its input.", Struct: (*logistic)(nil)},
		},
	}, (*train).Run)
}

type train struct {
	Input *data.Epochs `arg:"input"`
	engine.Seeded
	Model method `blocks:"model"`
}

// method is a model block.
type method interface {
	fit(ctx context.Context, env *engine.Env, task task) (fitted, error)
}

// task is all that a method may see. It holds no test trial.
type task struct {
	train, validation *data.Epochs
	classes           []string
	labels            []int // of the train trials
	seed              int
}

type fitted struct {
	name       string
	classifier data.Classifier
}

type trained struct {
	Model       *data.Model       `port:"model"`
	Predictions *data.Predictions `port:"predictions" doc:"Predictions for the validation and test trials."`
}

func (t *train) Run(ctx context.Context, env *engine.Env) (*trained, error) {
	job := task{train: t.Input.Only(data.Train), validation: t.Input.Only(data.Validation), seed: t.Seed}
	var err error
	if job.classes, job.labels, err = job.train.TrainingClasses(env); err != nil {
		return nil, err
	}
	fit, err := t.Model.fit(ctx, env, job)
	if err != nil {
		return nil, engine.Within("model", err)
	}
	model := data.NewModel(fit.name, t.Input)
	model.Classifier, model.Classes = fit.classifier, job.classes
	model.Lineage = model.Lineage.With(data.NewFit(env, "train", job.train.Trials))
	predictions, err := classify(env, model, t.Input, data.Train)
	return &trained{model, predictions}, err
}

// classify predicts the held-out trials, or, before a split, all trials,
// which then get the role unsplit.
func classify(env *engine.Env, model *data.Model, input *data.Epochs, unsplit data.Role) (*data.Predictions, error) {
	trials := input.Keep(func(i int) bool { return input.Roles == nil || input.Roles[i] != data.Train })
	if trials.Roles == nil {
		trials.Roles = slices.Repeat([]data.Role{unsplit}, len(trials.Trials))
	}
	probabilities, err := model.Classifier.Probabilities(env, trials.Unlabelled())
	if err != nil {
		return nil, err
	}
	if i := slices.IndexFunc(probabilities, func(row []float64) bool { return slices.ContainsFunc(row, math.IsNaN) }); i >= 0 {
		return nil, engine.BadArg("input", "the prediction for %s is not a number", trials.Trials[i]).Fix("The trial holds NaN or infinite values; drop it with reject.")
	}
	return &data.Predictions{
		Classes: model.Classes, Trials: trials.Trials, Roles: trials.Roles,
		Probabilities: probabilities, Lineage: model.Lineage.With(input.Lineage...),
	}, nil
}
