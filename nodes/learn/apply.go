package learn

import (
	"context"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
)

func applyKind() *engine.Kind {
	return engine.NewKind(engine.Spec{Name: "apply", Version: 3, Area: area, Doc: applyHelp}, (*apply).Run)
}

const applyHelp = `Passes new trials through a step that was fitted on others.`

type apply struct {
	Input data.Series `arg:"input" doc:"Epochs, or for the model of ica also a signal."`
	Model *data.Model `arg:"model" doc:"The model port of a fitted step, such as csp.spatial.model."`
}

// continuous is a Transformer that takes series of any length.
type continuous interface {
	TransformSeries(env *engine.Env, model *data.Model, series data.Series) (data.Series, error)
}

func (a *apply) Run(_ context.Context, env *engine.Env) (data.Series, error) {
	if step, ok := a.Model.Transformer.(continuous); ok {
		return step.TransformSeries(env, a.Model, a.Input)
	} else if a.Model.Transformer == nil {
		return nil, engine.BadArg("model", "the model of %s does not transform trials", a.Model.Method).Fix("Use predict for a classifier.")
	} else if epochs, ok := a.Input.(*data.Epochs); ok {
		return a.Model.Apply(env, epochs)
	}
	return nil, engine.BadArg("input", "the model of %s takes epochs, and this is a signal", a.Model.Method).Fix("Cut it with `epoch`.")
}
