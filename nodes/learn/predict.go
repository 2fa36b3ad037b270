package learn

import (
	"context"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
)

func predictKind() *engine.Kind {
	return engine.NewKind(engine.Spec{Name: "predict", Version: 1, Area: area, Doc: `Classifies new trials with a trained model.

The trials need the channels, times and rate that the model was trained on. Pass them through the same fitted steps first, with apply. Of split trials, only those held out are predicted.`}, (*predict).Run)
}

type predict struct {
	Input *data.Epochs `arg:"input"`
	Model *data.Model  `arg:"model" doc:"A train node."`
}

func (p *predict) Run(_ context.Context, env *engine.Env) (*data.Predictions, error) {
	if p.Model.Classifier == nil {
		return nil, engine.BadArg("model", "the model of %s is not a classifier", p.Model.Method).Fix("Use apply for it, and give predict a train node.")
	}
	if err := p.Model.Accepts(p.Input); err != nil {
		return nil, err
	}
	return classify(env, p.Model, p.Input, data.Test)
}

func applyKind() *engine.Kind {
	return engine.NewKind(engine.Spec{Name: "apply", Version: 1, Area: area, Doc: "Passes new trials through a step that was fitted on others."}, (*apply).Run)
}

type apply struct {
	Input *data.Epochs `arg:"input"`
	Model *data.Model  `arg:"model" doc:"The model port of a fitted step, such as csp.spatial.model."`
}

func (a *apply) Run(_ context.Context, env *engine.Env) (*data.Epochs, error) {
	if a.Model.Transformer == nil {
		return nil, engine.BadArg("model", "the model of %s does not transform trials", a.Model.Method).Fix("Use predict for a classifier.")
	}
	return a.Model.Apply(env, a.Input)
}
