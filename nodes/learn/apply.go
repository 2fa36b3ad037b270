package learn

import (
	"context"
	"slices"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

func applyKind() *engine.Kind {
	return engine.NewKind(engine.Spec{Name: "apply", Version: 2, Area: area, Doc: "Passes new trials through a step that was fitted on others."}, (*apply).Run)
}

type apply struct {
	Input *data.Epochs `arg:"input"`
	Model *data.Model  `arg:"model" doc:"The model port of a fitted step, such as csp.spatial.model."`
}

func (a *apply) Run(_ context.Context, env *engine.Env) (*data.Epochs, error) {
	if a.Model.Transformer == nil {
		return nil, engine.BadArg("model", "the model of %s does not transform trials", a.Model.Method).Fix("Use predict for a classifier.")
	}
	out, err := a.Model.Apply(env, a.Input)
	if err != nil {
		return nil, err
	}
	if step, ok := a.Model.Transformer.(measuring); ok {
		out.Quantity, out.Unit = step.Quantity(), ""
	} else if a.Model.Method == "standardize" {
		out.Unit, out.Channels = "SD", slices.Clone(out.Channels)
		for _, i := range out.Where(recording.Measured) {
			out.Channels[i].Unit = out.Unit
		}
	}
	return out, nil
}

// measuring is a Transformer whose result is a new quantity without a unit.
type measuring interface{ Quantity() string }
