package trials

import (
	"context"
	"slices"
	"strings"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

func combineKind() *engine.Kind {
	return engine.NewKind(engine.Spec{Name: "combine", Version: 2, Area: area, Doc: combineHelp}, (*combine).Run)
}

const combineHelp = `Puts several sets of features of the same trials side by side.

The dimensions in over, and all axes but channel and time, become one axis called feature: three bands of
channel x scale x time give channel x feature x time. In a table they are columns again.`

type combine struct {
	Input engine.Gathered[*data.Epochs] `arg:"input"`
}

// partition divides axes into a leading channel, a trailing time, and the rest.
func partition(axes []data.Axis) (before, inner, after []data.Axis) {
	first, end := 0, len(axes)
	if axes[0].Name == "channel" {
		first = 1
	}
	if axes[end-1].Name == "time" {
		end--
	}
	return axes[:first], axes[first:end], axes[end:]
}

func (c *combine) outline(env *engine.Env) (_ *data.Epochs, err error) {
	if c.Input, err = data.AlignAll(env, c.Input); err != nil {
		return nil, err
	}
	first := c.Input[0]
	before, _, after := partition(first.Value.Axes)
	described, lineage := &data.Table{}, first.Value.Lineage
	for _, member := range c.Input {
		ownBefore, inner, ownAfter := partition(member.Value.Axes)
		if err := data.SameAxes(slices.Concat(before, after), slices.Concat(ownBefore, ownAfter), first.Coords.String(), member.Coords.String()); err != nil {
			return nil, engine.BadArg("input", "%v", err).Fix("Give them the same channels and times.")
		}
		if !slices.Equal(member.Value.Roles, first.Value.Roles) ||
			!slices.EqualFunc(member.Value.Trials, first.Value.Trials, func(a, b data.Trial) bool { return a.ID() == b.ID() && a.Label == b.Label }) {
			return nil, engine.BadArg("input", "%s and %s do not hold the same trials", first.Coords, member.Coords).Fix("Reject and split trials alike in all of them; concat gathers different trials.")
		}
		described.Append(member.Coords, (&data.Array{Axes: inner, Data: make([]float32, data.Size(inner))}).Table())
		lineage = lineage.With(member.Value.Lineage...)
	}
	feature := data.Axis{Name: "feature", Columns: slices.DeleteFunc(slices.Clone(described.Columns), func(c data.Column) bool { return c.Name == "value" || c.Name == "feature" })}
	for row := range described.Len() {
		var cells []string
		for _, column := range feature.Columns {
			cells = append(cells, column.Cell(row))
		}
		feature.Labels = append(feature.Labels, strings.Join(cells, " "))
	}
	out := first.Value.Reshaped(slices.Concat(before, []data.Axis{feature}, after))
	out.Channels, out.Lineage = poolMarks(env, c.Input), lineage
	return out, nil
}

func (c *combine) Preview(_ context.Context, env *engine.Env) (any, error) { return c.outline(env) }

func (c *combine) Run(_ context.Context, env *engine.Env) (*data.Epochs, error) {
	out, err := c.outline(env)
	if err != nil {
		return nil, err
	}
	before, _, _ := partition(out.Axes)
	out.Stored = recording.NewRows(len(out.Trials), out.Size())
	return out, env.Parallel(len(out.Trials), func(_, i int) error {
		free := recording.Rows(out.Stored[i], data.Size(before))
		for _, member := range c.Input {
			for channel, row := range recording.Rows(member.Value.At(i, nil), len(free)) {
				free[channel] = free[channel][copy(free[channel], row):]
			}
		}
		return nil
	})
}
