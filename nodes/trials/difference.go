package trials

import (
	"context"
	"slices"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
)

func differenceKind() *engine.Kind {
	return engine.NewKind(engine.Spec{Name: "difference", Version: 2, Area: area, Methods: differenceMethods, Doc: differenceHelp}, (*difference).Run)
}

const differenceHelp = `Subtracts one array from another.

The dimension in over must have two values; ` + "`where`" + ` can choose them.`

const differenceMethods = `Differences were computed across {{.over}}, from {{.first}}.`

type difference struct {
	Input engine.Gathered[*data.Array] `arg:"input"`
	First string                       `arg:"first" doc:"The value of the dimension from whose array the other is subtracted."`
}

func (d *difference) Run(_ context.Context, env *engine.Env) (*data.Array, error) {
	if len(d.Input) != 2 || len(d.Input[0].Coords) != 1 {
		return nil, engine.BadArg("input", "a difference needs two arrays along one dimension, and there are %d along %d", len(d.Input), len(d.Input[0].Coords)).
			Fix("Name one dimension in over, and choose two of its values with `where`.")
	}
	values := []string{d.Input[0].Coords[0].Value, d.Input[1].Coords[0].Value}
	at := slices.Index(values, d.First)
	if at < 0 {
		return nil, engine.BadArg("first", "%s has no value %q here", d.Input[0].Coords[0].Name, d.First).Fix("%s", engine.Suggest(d.First, values))
	}
	both, err := data.AlignAll(env, engine.Gathered[*data.Array]{d.Input[at], d.Input[1-at]})
	if err != nil {
		return nil, err
	}
	out, other := *both[0].Value, both[1].Value
	if err := data.SameAxes(out.Axes, other.Axes, values[at], values[1-at]); err != nil {
		return nil, engine.BadArg("input", "%v", err).Fix("Compute both with the same steps.")
	}
	if out.CommonUnit() != other.CommonUnit() {
		return nil, engine.BadArg("input", "%s is in %q, and %s in %q", values[at], out.CommonUnit(), values[1-at], other.CommonUnit()).Fix("Compute both with the same steps.")
	}
	out.Data = slices.Clone(out.Data)
	for i, value := range other.Data {
		out.Data[i] -= value
	}
	out.Channels, out.Averaged = poolMarks(env, both), nil
	out.BlankBad(out.Data)
	for i, count := range both[0].Value.Averaged {
		if len(other.Averaged) > i {
			out.Averaged = append(out.Averaged, 1/(1/count+1/other.Averaged[i]))
		}
	}
	return &out, nil
}
