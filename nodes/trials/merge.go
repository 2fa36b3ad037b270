package trials

import (
	"context"

	"github.com/gyrus/gyrus/engine"
)

func mergeKind() *engine.Kind {
	return engine.NewKind(engine.Spec{Name: "merge", Version: 1, Area: area, Methods: engine.NoMethods, Doc: mergeHelp}, (*merge).Run)
}

const mergeHelp = `Puts branches side by side along a new dimension.

What follows then runs once for each branch. The branches need the same dimensions; one that is null is left
out.`

type merge struct {
	Inputs    engine.Branch[any] `arg:"inputs" doc:"The branches by name, such as { raw = a, power = b }."`
	Dimension string             `arg:"dimension" default:"branch" doc:"Name of the new dimension."`
}

func (m *merge) Preview(context.Context, *engine.Env) (any, error) { return m.Inputs.Value, nil }

func (m *merge) Run(context.Context, *engine.Env) (any, error) { return m.Inputs.Value, nil }
