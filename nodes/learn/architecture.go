package learn

import (
	"errors"
	"fmt"
	"slices"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/learning/nn"
)

// shapeOf says how a trial enters a network.
func shapeOf(axes []data.Axis) nn.Shape {
	switch size := data.Size(axes); {
	case data.AreImages(axes):
		return nn.Shape{Rows: axes[0].Len(), Cols: axes[1].Len(), Maps: axes[2].Len()}
	case len(axes) == 1:
		return nn.Shape{Rows: 1, Cols: 1, Maps: size}
	default:
		return nn.Shape{Rows: axes[0].Len(), Cols: size / max(1, axes[0].Len()), Maps: 1}
	}
}

// endInScores makes the last layer a plain dense one with some outputs. One
// that the user wrote is taken to be it, and else it is added.
func endInScores(layers []nn.Layer, outputs int) ([]nn.Layer, error) {
	last := len(layers) - 1
	if last < 0 || layers[last].Type != nn.Dense || !slices.Contains([]string{"linear", "softmax"}, layers[last].Activation) {
		return append(layers, nn.Layer{Type: nn.Dense, Units: outputs, Bias: true}), nil
	}
	if units := layers[last].Units; units != 0 && units != outputs {
		return nil, engine.BadArg(fmt.Sprintf("layer[%d].units", last), "the last layer has %d units, but must give %d scores", units, outputs).
			Fix("Leave units out, or give the layer an activation to make it a hidden one.")
	}
	layers[last].Units, layers[last].Activation = outputs, ""
	return layers, nil
}

// newPlan infers the shapes, and places an error at its layer.
func newPlan(input nn.Shape, layers []nn.Layer, batch int) (*nn.Plan, error) {
	plan, err := nn.NewPlan(input, layers)
	if misfit, ok := errors.AsType[*nn.LayerError](err); ok {
		return nil, engine.BadArg(misfit.Place(), "%s", misfit.Message).Fix("%s", misfit.Remedy)
	}
	if err == nil && batch > plan.MostSamples() {
		return nil, engine.BadArg("batch", "a batch of %d is too large for these layers", batch).Fix("Use at most %d, or smaller layers.", plan.MostSamples())
	}
	return plan, err
}

// namedShape gives the result of the layer that an argument names.
func namedShape(plan *nn.Plan, arg, name string) (nn.Shape, error) {
	shape, ok := plan.Shape(name)
	if !ok || name == "" {
		return shape, engine.BadArg(arg, "the network has no layer called %q", name).Fix("%s A layer gets a name with name = \"...\".", engine.Suggest(name, plan.Names()))
	}
	return shape, nil
}

func layerTable(layers []nn.Summary) *data.Table {
	number := func(name string) data.Column { return data.NumberColumn(name, "") }
	table := data.NewTable(data.TextColumn("layer"), data.TextColumn("type"), number("rows"), number("columns"), number("maps"), number("parameters"))
	for _, l := range layers {
		table.AddRow(l.Label, l.Type, l.Output.Rows, l.Output.Cols, l.Output.Maps, l.Parameters)
	}
	return table
}
