package data

import (
	"math"
	"slices"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

// Segments lists the sample ranges, half open, that hold no break, and no
// missing sample of a good channel.
func (s *Signal) Segments() [][2]int { return s.SegmentsOf(s.Where(IsGood)...) }

// SegmentsOf is Segments for some channels alone, good or bad.
func (s *Signal) SegmentsOf(channels ...int) (segments [][2]int) {
	holes := [][2]int{{s.Length, s.Length}}
	for _, at := range s.Breaks {
		holes = append(holes, [2]int{Sample(at, s.Rate), Sample(at, s.Rate)})
	}
	for _, missing := range slices.Concat(s.Missing, s.missingOf(channels)) {
		holes = append(holes, [2]int{Sample(missing.From, s.Rate), Sample(missing.To, s.Rate)})
	}
	slices.SortFunc(holes, func(a, b [2]int) int { return a[0] - b[0] })
	start := 0
	for _, hole := range holes {
		if end := min(hole[0], s.Length); end > start {
			segments = append(segments, [2]int{start, end})
		}
		start = max(start, hole[1])
	}
	return segments
}

// missingOf joins the stretches that any of some channels lacks.
func (s *Signal) missingOf(channels []int) []Interval {
	var all []Interval
	for _, channel := range channels {
		all = append(all, s.Channels[channel].Missing...)
	}
	return recording.Merge(all)
}

// BadStretches lists what the signal's events annotate as bad.
func (s *Signal) BadStretches() []Interval {
	var all []Interval
	for _, event := range s.Events {
		if event.MarksBad() && event.Duration > 0 {
			all = append(all, Interval{From: event.Onset, To: event.Onset + event.Duration})
		}
	}
	return recording.Merge(all)
}

// ValidAt returns a view whose Segments are those of some channels, for a
// step that reads no other.
func (s *Signal) ValidAt(channels []int) *Signal {
	out := *s
	if own := s.missingOf(channels); len(own) > 0 {
		out.Missing = recording.Merge(s.Missing, own)
	}
	out.Channels = slices.Clone(s.Channels)
	for i := range out.Channels {
		out.Channels[i].Missing = nil
	}
	return &out
}

// WithoutBadStretches returns a view that also lacks the stretches annotated
// as bad, which is what a spectrum or a fit may see. It leaves a note of them.
func (s *Signal) WithoutBadStretches(env *engine.Env) *Signal {
	bad := s.BadStretches()
	if len(bad) == 0 {
		return s
	}
	out := *s
	out.Missing = recording.Merge(s.Missing, bad)
	if lost := s.ValidSeconds() - out.ValidSeconds(); lost > 0 {
		env.Note(TopicDropped, "left out %.4g s of %.4g s that are annotated as bad", lost, s.ValidSeconds())
	}
	return &out
}

// ValidSeconds is the time that is not missing from all channels.
func (s *Signal) ValidSeconds() (seconds float64) {
	for _, segment := range s.SegmentsOf() {
		seconds += float64(segment[1]-segment[0]) / s.Rate
	}
	return seconds
}

// Row gives a channel's samples with NaN for all that are missing. It is read-only.
func (s *Signal) Row(channel int) []float32 {
	if len(s.Missing) == 0 || !recording.Measured(s.Channels[channel]) {
		return s.Data[channel]
	}
	row := slices.Clone(s.Data[channel])
	s.blank(row, s.Missing)
	return row
}

func (s *Signal) blank(row []float32, stretches []Interval) {
	within := func(seconds float64) int { return max(0, min(s.Length, Sample(seconds, s.Rate))) }
	for _, span := range stretches {
		recording.Blank(row[within(span.From):within(span.To)])
	}
}

// Fittable gives what a spectrum or a fit of some channels may see of a
// signal. Epochs pass unchanged.
func Fittable(env *engine.Env, series Series, channels []int) Series {
	if signal, ok := series.(*Signal); ok {
		return signal.ValidAt(channels).WithoutBadStretches(env)
	}
	return series
}

// OutsideBadStretches drops the trials that reach into a stretch which their
// recording annotates as bad, for a step that reads its samples from there.
func (e *Epochs) OutsideBadStretches(env *engine.Env, signals engine.Gathered[*Signal]) *Epochs {
	bad := map[string][]Interval{}
	for _, member := range signals {
		bad[member.Value.Recording] = member.Value.BadStretches()
	}
	out := e.Keep(func(i int) bool {
		trial := e.Trials[i]
		return !recording.Reaches(bad[trial.Recording], trial.From, trial.To)
	})
	if lost := len(e.Trials) - len(out.Trials); lost > 0 {
		env.Warn("left out %d of %d trials that reach into a stretch annotated as bad", lost, len(e.Trials))
		env.Note(TopicDropped, "%d of %d trials reach into a stretch annotated as bad", lost, len(e.Trials))
	}
	return out
}

// WarnOfSpreading is for a step that runs through the stretches annotated as
// bad, as MNE's filters do. It warns if one is large enough to spoil its
// surroundings.
func WarnOfSpreading(env *engine.Env, series Series) {
	const tolerated = 10 // times the range of the rest
	signal, ok := series.(*Signal)
	if !ok || len(signal.BadStretches()) == 0 {
		return
	}
	rest := *signal
	rest.Missing = recording.Merge(signal.Missing, signal.BadStretches())
	for _, channel := range signal.Where(IsGood) {
		if signal.peakToPeak(channel) > tolerated*rest.peakToPeak(channel) {
			env.Warn("a stretch annotated as bad is over %d times as large as the rest at %s, and this step spreads it; put `reject` above", tolerated, signal.Channels[channel].Name)
			return
		}
	}
}

func (s *Signal) peakToPeak(channel int) float32 {
	low, high := float32(math.Inf(1)), float32(math.Inf(-1))
	for _, segment := range s.SegmentsOf(channel) {
		samples := s.Data[channel][segment[0]:segment[1]]
		low, high = min(low, slices.Min(samples)), max(high, slices.Max(samples))
	}
	return max(0, high-low)
}
