package trials

import (
	"context"
	"reflect"
	"slices"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

func concatKind() *engine.Kind {
	return engine.NewKind(engine.Spec{Name: "concat", Version: 2, Area: area, Methods: concatMethods, Doc: concatHelp}, (*concat).Run)
}

const concatHelp = `Puts the trials of several instances together, or joins continuous runs.

The dimensions in over become columns of the trial table; one called label gives the trials their labels. All
instances need the same times and channels, in any order; one that is bad in any is marked bad. It copies no
samples unless it reorders channels.

Signals are laid end to end, with a break between them that no filter or epoch crosses. Trials that are cut from
the result get the dimensions as columns.`

const concatMethods = `{{with .over}}Trials were pooled across {{.}}.{{end}}`

type concat struct {
	Input engine.Gathered[data.Series] `arg:"input"`
}

func (c *concat) Preview(ctx context.Context, env *engine.Env) (any, error) { return c.Run(ctx, env) }

func (c *concat) Run(_ context.Context, env *engine.Env) (data.Series, error) {
	members, err := data.AlignAll(env, c.Input)
	if err != nil {
		return nil, err
	}
	if epochs, ok := allOf[*data.Epochs](members); ok {
		return poolTrials(env, epochs)
	} else if signals, ok := allOf[*data.Signal](members); ok {
		return joinSignals(env, signals)
	}
	return nil, engine.BadArg("input", "the input mixes signals and epochs").Fix("Cut the signals with `epoch` first.")
}

func allOf[T data.Series](members engine.Gathered[data.Series]) (all engine.Gathered[T], ok bool) {
	for _, member := range members {
		value, ok := member.Value.(T)
		if !ok {
			return nil, false
		}
		all = append(all, engine.Member[T]{Coords: member.Coords, Value: value})
	}
	return all, true
}

func noteOtherSetup(env *engine.Env, first, other *data.Info) {
	if !slices.Equal(other.DeviceToHead, first.DeviceToHead) || !reflect.DeepEqual(other.Projectors, first.Projectors) {
		env.Note(data.TopicCaveat, "the pooled recordings differ in their projectors or head positions; forward and inverse below use those of the first")
	}
}

func poolTrials(env *engine.Env, members engine.Gathered[*data.Epochs]) (*data.Epochs, error) {
	first := members[0]
	out, offset := first.Value.Take(nil), 0
	for _, member := range members {
		if err := checkAlike(first, member); err != nil {
			return nil, err
		}
		epochs, next := member.Value, offset
		noteOtherSetup(env, &out.Info, &epochs.Info)
		for _, trial := range epochs.Trials {
			trial.Number += offset
			trial.Columns = withCoords(member.Coords, trial.Columns)
			if label, named := member.Coords.Get("label"); named {
				trial.Label = label
			}
			out.Trials, next = append(out.Trials, trial), max(next, trial.Number+1)
		}
		if out.Crops != nil {
			out.Crops.Pattern = append(out.Crops.Pattern, epochs.Crops.Pattern...)
		}
		offset, out.Roles, out.Stored = next, append(out.Roles, epochs.Roles...), append(out.Stored, epochs.Stored...)
		out.Lineage = out.Lineage.With(epochs.Lineage...)
	}
	out.Channels, out.Lineage = poolMarks(env, members), out.Lineage.With(classwiseFit(env, members, out)...)
	if out.Roles == nil {
		return out, nil
	} else if err := out.CheckRoles(env); err != nil {
		return nil, err
	}
	return out, recheckDesign(env, out)
}

// poolMarks warns of the channels that were good in some members, and are lost to them.
func poolMarks[T data.Sensed](env *engine.Env, members engine.Gathered[T]) []data.Channel {
	pooled := data.PoolMarks(members)
	var lost []string
	for i, channel := range pooled {
		if channel.Bad && slices.ContainsFunc(members, func(m engine.Member[T]) bool { return !m.Value.Sensors().Channels[i].Bad }) {
			lost = append(lost, channel.Name)
		}
	}
	if len(lost) > 0 {
		env.Warn("channels that are bad in some inputs are marked bad in the result: %s; an `interpolate` above keeps them", recording.Some(lost))
	}
	return pooled
}

func withCoords(coords engine.Coords, columns []data.Field) (all []data.Field) {
	for _, coord := range coords {
		if coord.Name != "label" {
			all = append(all, data.Field(coord))
		}
	}
	for _, field := range columns {
		if !coords.Has(field.Name) {
			all = append(all, field)
		}
	}
	return all
}

func checkAlike(first, other engine.Member[*data.Epochs]) error {
	a, b, nameA, nameB := first.Value, other.Value, first.Coords.String(), other.Coords.String()
	if a.Rate != b.Rate {
		return engine.BadArg("input", "%s is at %g Hz, and %s at %g Hz", nameA, a.Rate, nameB, b.Rate).Fix("Resample them to one rate, or leave one out with `where`.")
	}
	if err := data.SameAxes(a.Axes, b.Axes, nameA, nameB); err != nil {
		return engine.BadArg("input", "%v", err).Fix("Give them the same channels with `pick`. For the same times, put `resample` above `epoch`.")
	}
	if err := sameUnits(a.Outline(), b.Outline(), first.Coords, other.Coords); err != nil {
		return err
	}
	sameCrops := (a.Crops == nil) == (b.Crops == nil) &&
		(a.Crops == nil || a.Crops.Length == b.Crops.Length && slices.EqualFunc(a.Crops.Starts, b.Crops.Starts, slices.Equal))
	if (a.Roles == nil) != (b.Roles == nil) || !sameCrops {
		return engine.BadArg("input", "%s and %s were not split and cropped alike", nameA, nameB).Fix("Concatenate first, then split and crop.")
	}
	return nil
}

// sameUnits refuses to pool values in different units. Their axes are alike.
func sameUnits(a, b *data.Array, atA, atB engine.Coords) error {
	if a.Unit != b.Unit && a.Unit != "" && b.Unit != "" {
		return engine.BadArg("input", "%s is in %q, and %s in %q", atA, a.CommonUnit(), atB, b.CommonUnit()).Fix("Compute both with the same steps.")
	}
	for i := range min(len(a.Channels), len(b.Channels)) {
		if x, y := a.Channels[i], b.Channels[i]; x.Unit != y.Unit {
			return engine.BadArg("input", "channel %q has the unit %q in %s, and %q in %s", x.Name, x.Unit, atA, y.Unit, atB).Fix("Set `unit` on load.")
		}
	}
	return nil
}
