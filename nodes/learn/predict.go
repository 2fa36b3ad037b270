package learn

import (
	"context"
	"slices"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

func predictKind() *engine.Kind {
	return engine.NewKind(engine.Spec{Name: "predict", Version: 3, Area: area, Doc: predictHelp}, (*predict).Run)
}

const predictHelp = `Classifies new trials with a trained model.

The trials need the channels (in any order, and none of them bad), units, times and rate that the model was
trained on. Pass them through the same fitted steps first, with apply. Of split trials, only those held out are
predicted.`

type predict struct {
	Input *data.Epochs `arg:"input"`
	Model *data.Model  `arg:"model" doc:"A train or load_model node."`
	Layer string       `arg:"layer,optional" doc:"Name of the network's layer whose activations are wanted."`
}

type predicted struct {
	Predictions *data.Predictions `port:"predictions"`
	Activations *data.Epochs      `port:"activations" doc:"The values of layer for all trials, which keep their roles; without layer, the probabilities of the predicted trials."`
}

func (p *predict) Run(_ context.Context, env *engine.Env) (*predicted, error) {
	if p.Model.Classifier == nil {
		return nil, engine.BadArg("model", "the model of %s is not a classifier", p.Model.Method).Fix("Use apply for it, and give predict a train node.")
	}
	trials, err := p.Model.Prepare(env, p.Input)
	if err == nil {
		err = trials.NeedFinite("input")
	}
	if err != nil {
		return nil, err
	}
	predictions, err := classify(env, p.Model, trials, data.Test)
	if err != nil {
		return nil, err
	}
	if p.Layer == "" {
		return &predicted{predictions, probabilityEpochs(predictions)}, nil
	}
	activations, err := p.Model.Activations(env, p.Input, p.Layer)
	return &predicted{predictions, activations}, err
}

func probabilityEpochs(p *data.Predictions) *data.Epochs {
	last, quantity := data.Axis{Name: "class", Labels: p.Classes}, "probability"
	if p.Target != "" {
		last, quantity = data.Axis{Name: "target", Labels: []string{p.Target}}, "predicted"
	}
	out := &data.Epochs{Axes: append(slices.Clone(p.Positions), last), Quantity: quantity, Trials: p.Trials, Roles: p.Roles, Lineage: p.Lineage}
	out.Stored = recording.NewRows(len(p.Trials), out.Size())
	for i, row := range p.Probabilities {
		for class, probability := range row {
			out.Stored[i][class] = float32(probability)
		}
	}
	return out
}
