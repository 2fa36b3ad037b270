package learn

import (
	"context"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
)

func loadModelKind() *engine.Kind {
	return engine.NewKind(engine.Spec{Name: "load_model", Version: 1, Area: area, Doc: loadModelHelp}, (*loadModel).Run)
}

const loadModelHelp = `Reads a model that an output wrote as safetensors.

The file names the channels, times and rate that the model takes, and the trials that it has seen, so scoring it
on those is still refused.`

type loadModel struct {
	Path engine.Path `arg:"path" doc:"The .safetensors file. Each {name} in it adds a dimension with the values found."`
}

func (l *loadModel) Expand(context.Context) ([]engine.Expansion, error) {
	return data.ExpandPath(l.Path, func(args any, path engine.Path) { args.(*loadModel).Path = path })
}

func (l *loadModel) Run(context.Context, *engine.Env) (*data.Model, error) {
	model, err := data.OpenModel(string(l.Path))
	return model, engine.Within("path", err)
}
