package data

import (
	"fmt"
	"slices"
	"strings"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/internal/numeric/sliceops"
	"github.com/gyrus/gyrus/nodes/internal/recording"
	"github.com/gyrus/gyrus/nodes/internal/signal/dsp"
)

// IsGood is true of a measured channel that is not marked bad.
func IsGood(c Channel) bool { return recording.Measured(c) && !c.Bad }

func isBad(c Channel) bool { return c.Bad }

func listChannels(info *Info, channels []int) string {
	return recording.Some(sliceops.Take(info.Names(), channels))
}

// WarnOfBad names the bad channels, for a step that leaves their values missing.
func WarnOfBad(env *engine.Env, info *Info) {
	if bad := info.Where(isBad); len(bad) > 0 {
		env.Warn("channels that are marked bad get no values: %s; `interpolate` rebuilds them, and `pick` with drop_bad = true leaves them out", listChannels(info, bad))
	}
}

// WarnOfProjectors names the projectors that the samples have not been through.
func WarnOfProjectors(env *engine.Env, info *Info) {
	var names []string
	for _, projector := range info.Projectors {
		touched := info.Where(func(c Channel) bool { return IsGood(c) && slices.Contains(projector.Channels, c.Name) })
		replaced := len(info.Reference) > 0 && strings.Contains(strings.ToLower(projector.Name), "reference")
		if !projector.Applied && len(touched) > 0 && !replaced {
			names = append(names, projector.Name)
		}
	}
	if len(names) > 0 {
		env.Warn("the recording has projectors that are not applied (%s); `ssp` with only an input applies them, as MNE's Epochs does", engine.QuoteAll(names))
	}
}

// FlatChannels lists those of some channels that are constant, up to rounding,
// in every stretch of a time series.
func FlatChannels(series Series, channels []int) []int {
	if !hasSamples(series) {
		return nil
	}
	var flat []int
	for rows := range series.Stretches() {
		if flat = slices.DeleteFunc(slices.Clone(channels), func(i int) bool { return !dsp.Constant(rows[i]) }); len(flat) == 0 {
			break
		}
		channels = flat
	}
	return flat
}

// hasSamples is false of a preview.
func hasSamples(series Series) bool {
	switch s := series.(type) {
	case *Signal:
		return s.Data != nil
	case *Epochs:
		return s.Stored != nil
	}
	return true
}

// WarnOfFlat names the FlatChannels, and says what follows for the step.
func WarnOfFlat(env *engine.Env, series Series, channels []int, consequence string) {
	if flat := FlatChannels(series, channels); len(flat) > 0 {
		env.Warn("some channels are flat: %s; %s. Leave them out with `pick`, or rebuild them with `interpolate`", listChannels(series.Sensors(), flat), consequence)
	}
}

// NeedFinite is an error at arg that names the first good channel, or else the
// first trial, with a value that is NaN or infinite.
func (e *Epochs) NeedFinite(arg string) error {
	for i := range e.Stored {
		if e.repeats(i) {
			continue
		}
		rows := e.Stored[i : i+1]
		if len(e.Channels) > 0 {
			rows = e.storedRows(i)
		}
		for row, samples := range rows {
			switch {
			case !slices.ContainsFunc(samples, func(value float32) bool { return !recording.Finite(value) }):
			case len(e.Channels) == 0:
				return engine.BadArg(arg, "%s holds NaN or infinite values", e.Trials[i]).Fix("Drop it with reject, or mend the step that made them.")
			case !e.Channels[row].Bad:
				return engine.BadArg(arg, "%s holds NaN or infinite values at the channel %q", e.Trials[i], e.Channels[row].Name).
					Fix("Leave the channel out with `pick`, drop the trial with `reject`, or mend the step that made them.")
			}
		}
	}
	return nil
}

// runsAlongChannels is true of the axis "channel", and of "other" in a matrix of pairs.
func (a *Array) runsAlongChannels(axis Axis) bool {
	return (axis.Name == "channel" || axis.Name == "other") && len(a.Channels) > 0 && axis.Len() == len(a.Channels)
}

// BadValues marks the values that belong to a bad channel. It is nil if none does.
func (a *Array) BadValues() []bool {
	if !slices.ContainsFunc(a.Channels, isBad) {
		return nil
	}
	marks := make([]bool, Size(a.Axes))
	for at, axis := range a.Axes {
		inner := Size(a.Axes[at+1:])
		for i := 0; a.runsAlongChannels(axis) && i < len(marks); i++ {
			marks[i] = marks[i] || a.Channels[i/inner%axis.Len()].Bad
		}
	}
	return marks
}

// BlankBad sets the values of bad channels to NaN, in place. They are those of
// the array, or of a trial whose Outline it is.
func (a *Array) BlankBad(values []float32) {
	for i, bad := range a.BadValues() {
		if bad {
			recording.Blank(values[i : i+1])
		}
	}
}

// ChannelAt words the channel of a value for a message, as ` at "Cz"`. It is
// empty without channels.
func (a *Array) ChannelAt(value int) string {
	if at := slices.IndexFunc(a.Axes, a.runsAlongChannels); at >= 0 {
		return fmt.Sprintf(" at %q", a.Channels[value/Size(a.Axes[at+1:])%len(a.Channels)].Name)
	}
	return ""
}
