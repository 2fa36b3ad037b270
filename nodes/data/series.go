package data

import (
	"errors"
	"iter"
	"slices"
	"strings"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/internal/numeric/sliceops"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

// Series is a Signal or Epochs, for the kinds that work on either.
type Series interface {
	// Sensors returns the description of the channels.
	Sensors() *Info
	// SampleRate is 0 for features without a time axis.
	SampleRate() float64
	// NeedTimeSeries is an error at arg unless the values are channels x time.
	NeedTimeSeries(arg string) error
	// WithSensors returns a view with another description of the same channels.
	WithSensors(info Info) Series
	// Stretches yields the channels' rows for each trial, or for each of a
	// signal's Segments.
	Stretches() iter.Seq[[][]float32]
	// Rewrite returns a copy in which edit has set the given channels of each
	// stretch. Edit sees only those channels, and may be called concurrently.
	// The input must be channels x time.
	Rewrite(env *engine.Env, channels []int, edit func(dst, src [][]float32) error) (Series, error)
	// Pick keeps some channels, in the given order.
	Pick(env *engine.Env, channels []int) (Series, error)
}

// FindChannels gives the indices of named channels, or an error at arg.
func FindChannels(info *Info, arg string, names []string) ([]int, error) {
	indices, err := recording.Find(info.Names(), names)
	return indices, ChannelError(arg, err)
}

// ChannelError places an error from matching channel names at arg, with a
// suggestion.
func ChannelError(arg string, err error) error {
	if missing, ok := errors.AsType[*recording.NoChannelError](err); ok {
		remedy := engine.Suggest(missing.Name, missing.Known)
		switch strings.ToLower(missing.Name) {
		case "eeg", "meg", "mag", "grad":
			remedy = "That is a type, which `pick` takes in types."
		case "average", "all":
			remedy = "Leave " + arg + " out to take all channels."
		}
		return engine.BadArg(arg, "%v", err).Fix("%s", remedy)
	}
	return engine.Within(arg, err)
}

// Sensors implements Series.
func (s *Signal) Sensors() *Info { return &s.Info }

// SampleRate implements Series.
func (s *Signal) SampleRate() float64 { return s.Rate }

// NeedTimeSeries implements Series.
func (*Signal) NeedTimeSeries(string) error { return nil }

// WithSensors implements Series.
func (s *Signal) WithSensors(info Info) Series {
	out := *s
	out.Info = info
	return &out
}

func cut(rows [][]float32, segment [2]int) [][]float32 {
	parts := make([][]float32, len(rows))
	for i, row := range rows {
		parts[i] = row[segment[0]:segment[1]]
	}
	return parts
}

// Stretches implements Series.
func (s *Signal) Stretches() iter.Seq[[][]float32] {
	return func(yield func([][]float32) bool) {
		for _, segment := range s.Segments() {
			if !yield(cut(s.Data, segment)) {
				return
			}
		}
	}
}

// Rewrite implements Series. Since edit may mix the channels, each comes to
// lack the samples that any good one of them lacks.
func (s *Signal) Rewrite(env *engine.Env, channels []int, edit func(dst, src [][]float32) error) (Series, error) {
	return s.rewrite(env, channels, slices.DeleteFunc(slices.Clone(channels), func(i int) bool { return s.Channels[i].Bad }), edit)
}

// rewrite edits some channels in the segments of others. What is missing from
// the whole signal keeps its samples.
func (s *Signal) rewrite(env *engine.Env, channels, needed []int, edit func(dst, src [][]float32) error) (*Signal, error) {
	out := *s
	out.Data, out.Channels = slices.Clone(s.Data), slices.Clone(s.Channels)
	src, dst, segments, lacking := sliceops.Take(s.Data, channels), recording.NewRows(len(channels), s.Length), s.SegmentsOf(needed...), s.missingOf(needed)
	for i, channel := range channels {
		if out.Data[channel] = dst[i]; len(s.Missing) > 0 {
			copy(dst[i], src[i])
		}
		s.blank(dst[i], lacking)
		out.Channels[channel].Missing = recording.Merge(s.Channels[channel].Missing, lacking)
	}
	return &out, env.Parallel(len(segments), func(_, i int) error { return edit(cut(dst, segments[i]), cut(src, segments[i])) })
}

// RewriteEach is Rewrite for an edit that treats each channel by itself, so
// that no channel loses the samples that another lacks. Edit is told which
// channels its rows are.
func RewriteEach(env *engine.Env, series Series, channels []int, edit func(channels []int, dst, src [][]float32) error) (_ Series, err error) {
	signal, continuous := series.(*Signal)
	if !continuous {
		return series.Rewrite(env, channels, func(dst, src [][]float32) error { return edit(channels, dst, src) })
	}
	for rest := channels; len(rest) > 0 && err == nil; {
		var alike, others []int
		for _, channel := range rest {
			if slices.Equal(signal.Channels[channel].Missing, signal.Channels[rest[0]].Missing) {
				alike = append(alike, channel)
			} else {
				others = append(others, channel)
			}
		}
		signal, err = signal.rewrite(env, alike, alike[:1], func(dst, src [][]float32) error { return edit(alike, dst, src) })
		rest = others
	}
	return signal, err
}

// Pick implements Series.
func (s *Signal) Pick(_ *engine.Env, channels []int) (Series, error) {
	out := *s
	out.Channels, out.Data = sliceops.Take(s.Channels, channels), sliceops.Take(s.Data, channels)
	return &out, nil
}

// Sensors implements Series.
func (e *Epochs) Sensors() *Info { return &e.Info }

// SampleRate implements Series.
func (e *Epochs) SampleRate() float64 { return e.Rate }

// WithSensors implements Series.
func (e *Epochs) WithSensors(info Info) Series {
	out := *e
	if out.Info = info; e.Axes[0].Name == "channel" {
		out.Axes = append([]Axis{ChannelAxis(info.Channels)}, e.Axes[1:]...)
	}
	return &out
}

// Stretches implements Series.
func (e *Epochs) Stretches() iter.Seq[[][]float32] {
	return func(yield func([][]float32) bool) {
		for i := range e.Trials {
			if !yield(e.Rows(i)) {
				return
			}
		}
	}
}

// Rewrite implements Series.
func (e *Epochs) Rewrite(env *engine.Env, channels []int, edit func(dst, src [][]float32) error) (Series, error) {
	if err := e.NeedTimeSeries("input"); err != nil {
		return nil, err
	}
	rows := len(e.Channels)
	return e.Map(env, e.Axes, func(dst, trial []float32) error {
		copy(dst, trial)
		return edit(sliceops.Take(recording.Rows(dst, rows), channels), sliceops.Take(recording.Rows(trial, rows), channels))
	})
}

// Pick implements Series.
func (e *Epochs) Pick(env *engine.Env, channels []int) (Series, error) {
	info := e.Info
	info.Channels = sliceops.Take(e.Channels, channels)
	out := e.WithSensors(info).(*Epochs)
	if len(e.Stored) == 0 {
		return out, nil
	}
	var err error
	out.Stored, err = e.mapStored(env, len(channels), func(dst, src [][]float32) {
		for i, channel := range channels {
			copy(dst[i], src[channel])
		}
	})
	return out, err
}
