package data

import (
	"cmp"
	"slices"
	"strings"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/internal/numeric/sliceops"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

// matchNames finds each wanted name among others. It warns where two that match
// differ in more than case, dots and spaces, since one may have another reference.
func matchNames(env *engine.Env, names, wanted []string) (order []int, err error) {
	if slices.Equal(names, wanted) {
		return nil, nil
	}
	if order, err = recording.Find(names, wanted); err != nil {
		return nil, err
	}
	plain := strings.NewReplacer(".", "", " ", "").Replace
	for i, at := range order {
		if !strings.EqualFold(plain(names[at]), plain(wanted[i])) {
			env.Warn("channels were matched by their site, such as %q with %q", names[at], wanted[i])
			break
		}
	}
	return order, nil
}

// Align gives a signal, epochs or an array with the order and the spelling of
// another's channels. If their channels differ it is returned as it is, for
// SameAxes to name the difference.
func Align[T any](env *engine.Env, value T, to *Info) (T, error) {
	sensed, ok := any(value).(Sensed)
	if !ok || len(sensed.Sensors().Channels) != len(to.Channels) {
		return value, nil
	}
	order, _ := matchNames(env, sensed.Sensors().Names(), to.Names())
	if order == nil {
		return value, nil
	}
	var out any
	var err error
	switch own := sensed.(type) {
	case *Array:
		out = own.rearranged(renamed(sliceops.Take(own.Channels, order), to.Names()), order)
	case Series:
		out, err = pickAs(env, own, order, to.Names())
	}
	if aligned, ok := out.(T); ok {
		return aligned, err
	}
	return value, err
}

// AlignAll aligns gathered values with the first.
func AlignAll[T any](env *engine.Env, members engine.Gathered[T]) (_ engine.Gathered[T], err error) {
	first, ok := any(members[0].Value).(Sensed)
	members = slices.Clone(members)
	for i := 1; ok && err == nil && i < len(members); i++ {
		members[i].Value, err = Align(env, members[i].Value, first.Sensors())
	}
	return members, err
}

func renamed(channels []Channel, names []string) []Channel {
	channels = slices.Clone(channels)
	for i, name := range names {
		channels[i].Name = name
	}
	return channels
}

func pickAs(env *engine.Env, series Series, channels []int, names []string) (Series, error) {
	picked, err := series.Pick(env, channels)
	if err != nil {
		return nil, err
	}
	info := *picked.Sensors()
	info.Channels = renamed(info.Channels, names)
	return picked.WithSensors(info), nil
}

// OnChannels spreads an array over a longer list of channels. Those that it
// lacks are NaN, and marked bad.
func (a *Array) OnChannels(all []Channel) *Array {
	if len(a.Channels) == 0 {
		return a
	}
	channels, order := slices.Clone(all), slices.Repeat([]int{-1}, len(all))
	names := (&Info{Channels: all}).Names()
	if slices.Equal(names, a.Names()) {
		return a
	}
	found, err := recording.Find(names, a.Names())
	if err != nil {
		return a
	}
	for from, to := range found {
		order[to] = from
	}
	for i, from := range order {
		channels[i].Bad = from < 0 || a.Channels[from].Bad
	}
	return a.rearranged(channels, order)
}

// rearranged takes each channel's values from a position, or NaN for -1.
func (a *Array) rearranged(channels []Channel, order []int) *Array {
	out := *a
	out.Channels, out.Axes = channels, slices.Clone(a.Axes)
	for at, axis := range a.Axes {
		if !a.runsAlongChannels(axis) {
			continue
		}
		out.Axes[at] = Axis{Name: axis.Name, Labels: out.Names()}
		if out.Data == nil {
			continue
		}
		inner, old := Size(out.Axes[at+1:]), out.Data
		out.Data = make([]float32, Size(out.Axes))
		for i, row := range recording.Rows(out.Data, len(out.Data)/inner) {
			if from := order[i%len(order)]; from < 0 {
				recording.Blank(row)
			} else {
				copy(row, old[(i/len(order)*axis.Len()+from)*inner:])
			}
		}
	}
	return &out
}

// PoolMarks describes aligned channels, each marked bad if it is in any.
func PoolMarks[T Sensed](members engine.Gathered[T]) []Channel {
	channels := slices.Clone(members[0].Value.Sensors().Channels)
	for _, member := range members {
		for i, channel := range member.Value.Sensors().Channels {
			channels[i].Bad = channels[i].Bad || channel.Bad
		}
	}
	return channels
}

// Split gives the array at each label of an axis, without that axis. It is nil
// if there is no such axis.
func (a *Array) Split(name string) (parts engine.Gathered[*Array]) {
	at := slices.IndexFunc(a.Axes, func(axis Axis) bool { return axis.Name == name && axis.Labels != nil })
	if at < 0 {
		return nil
	}
	outer, length := Size(a.Axes[:at]), a.Axes[at].Len()
	for position, label := range a.Axes[at].Labels {
		part := a.Outline()
		part.Axes, part.Averaged = slices.Delete(slices.Clone(a.Axes), at, at+1), nil
		for i := range outer {
			width, counts := len(a.Data)/(outer*length), len(a.Averaged)/(outer*length)
			part.Data = append(part.Data, a.Data[(i*length+position)*width:][:width]...)
			part.Averaged = append(part.Averaged, a.Averaged[(i*length+position)*counts:][:counts]...)
		}
		if a.runsAlongChannels(a.Axes[at]) {
			if part.Info, part.Unit = (Info{}), cmp.Or(a.Unit, a.Channels[position].Unit); a.Channels[position].Bad {
				recording.Blank(part.Data)
			}
		}
		parts = append(parts, engine.Member[*Array]{Coords: engine.Coords{{Name: name, Value: label}}, Value: part})
	}
	return parts
}
