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

const differenceHelp = `Subtracts one label of an average from another, or one gathered array from another.

Without over, it works along the axis compare of one array, which the result lacks. With over, it works along
that dimension.`

const differenceMethods = `Differences were computed across {{or .over .compare}}, from {{.first}}{{with .second}}, less {{.}}{{end}}.`

type difference struct {
	Input   engine.Gathered[*data.Array] `arg:"input"`
	First   string                       `arg:"first" doc:"The label, or the value of the dimension, from which the other is subtracted."`
	Second  string                       `arg:"second,optional" doc:"The one that is subtracted; needed if there are more than two."`
	Compare string                       `arg:"compare" default:"label" doc:"Without over: the axis whose positions are compared."`
}

// candidates gives the arrays along the one dimension, or along the axis Compare.
func (d *difference) candidates() (engine.Gathered[*data.Array], error) {
	if dimensions := len(d.Input[0].Coords); dimensions == 1 {
		return d.Input, nil
	} else if dimensions > 1 {
		return nil, engine.BadArg("input", "a difference needs two arrays along one dimension, and there are %d along %d", len(d.Input), dimensions).Fix("Name one dimension in over.")
	}
	if parts := d.Input[0].Value.Split(d.Compare); parts != nil {
		return parts, nil
	}
	return nil, engine.BadArg("compare", "the array has no axis of labels called %q, but is %s", d.Compare, data.DescribeAxes(d.Input[0].Value.Axes)).Fix("Name one of those, or a dimension in over.")
}

func (d *difference) Run(_ context.Context, env *engine.Env) (*data.Array, error) {
	candidates, err := d.candidates()
	if err != nil {
		return nil, err
	}
	var values []string
	for _, candidate := range candidates {
		values = append(values, candidate.Coords[0].Value)
	}
	at, less, err := data.ChooseTwo(candidates[0].Coords[0].Name, values, d.First, d.Second)
	if err != nil {
		return nil, err
	}
	both, err := data.AlignAll(env, engine.Gathered[*data.Array]{candidates[at], candidates[less]})
	if err != nil {
		return nil, err
	}
	out, other := *both[0].Value, both[1].Value
	if err := data.SameAxes(out.Axes, other.Axes, values[at], values[less]); err != nil {
		return nil, engine.BadArg("input", "%v", err).Fix("Compute both with the same steps.")
	}
	if out.CommonUnit() != other.CommonUnit() {
		return nil, engine.BadArg("input", "%s is in %q, and %s in %q", values[at], out.CommonUnit(), values[less], other.CommonUnit()).Fix("Compute both with the same steps.")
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
