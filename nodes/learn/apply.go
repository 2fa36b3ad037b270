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
	Input *data.Epochs `arg:"input"`
	Model *data.Model  `arg:"model" doc:"The model port of a fitted step, such as csp.spatial.model."`
}

func (a *apply) Run(_ context.Context, env *engine.Env) (*data.Epochs, error) {
	if a.Model.Transformer == nil {
		return nil, engine.BadArg("model", "the model of %s does not transform trials", a.Model.Method).Fix("Use predict for a classifier.")
	}
	return a.Model.Apply(env, a.Input)
}
