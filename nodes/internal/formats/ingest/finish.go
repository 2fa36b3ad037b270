package ingest

import (
	"fmt"
	"math"
	"slices"

	"github.com/gyrus/gyrus/nodes/internal/recording"
)

// Finish gives a recording, whose Rate and Length are set, the chosen channels
// and their samples, the triggers, and the stretches without valid samples.
func (s *Set) Finish(rec *recording.Recording) (*recording.Recording, error) {
	if len(s.Chosen) > 0 && !(rec.Rate > 1e-9 && rec.Rate < 1e10) {
		return nil, fmt.Errorf("the sampling rate is %g Hz", rec.Rate)
	} else if len(s.Chosen) > 0 && rec.Length == 0 {
		return nil, fmt.Errorf("it holds no samples")
	}
	if len(rec.Trials) == 0 {
		s.addTriggers(rec)
	}
	for _, c := range s.triggers {
		if len(s.opts.Markers) > 0 { // analogue lines too, now that they are scaled
			c.Type = recording.Stim
		}
	}
	var slower, empty []string
	for _, c := range s.Chosen {
		if c.Samples > 0 && c.Samples < s.perRecord {
			slower = append(slower, c.Name)
		}
		if !s.opts.HeaderOnly {
			if len(c.Data) < rec.Length {
				c.stretch(rec.Length)
			}
			if c.Suspect && !markInvalid(c, rec) {
				empty = append(empty, c.Name)
			}
			rec.Data = append(rec.Data, c.Data)
		}
		rec.Channels = append(rec.Channels, c.Channel)
	}
	if len(slower) > 0 {
		s.opts.Warn("channels with lower rates were resampled to %g Hz (%s); use `channels` to read some at their own rate", rec.Rate, recording.Some(slower))
	}
	if len(empty) > 0 {
		s.opts.Warn("channels without one valid sample are marked bad: %s", recording.Some(empty))
	}
	shareMissing(rec)
	Tidy(rec, s.opts.Warn)
	warnOfMissing(rec, s.opts.Warn)
	if !s.opts.HeaderOnly && !s.Exact {
		s.checkSizes()
	}
	return rec, nil
}

// Tidy orders a recording's events, breaks and missing stretches, and drops
// the events that lie outside it.
func Tidy(rec *recording.Recording, warn func(string, ...any)) {
	end, count := float64(rec.Length)/rec.Rate, len(rec.Events)
	rec.Events = slices.DeleteFunc(rec.Events, func(e recording.Event) bool {
		return math.IsNaN(e.Onset) || math.IsInf(e.Onset, 0) || rec.Length > 0 && (e.Onset > end || e.Onset+e.Duration < -0.5/rec.Rate)
	})
	if lost := count - len(rec.Events); lost > 0 {
		warn("%d events lie outside the recording and were left out", lost)
	}
	recording.SortEvents(rec.Events)
	for i := range rec.Events {
		event := &rec.Events[i]
		if !(event.Duration > 0) || math.IsInf(event.Duration, 0) {
			event.Duration = 0
		}
		if event.Label == recording.BreakLabel {
			rec.Breaks = append(rec.Breaks, event.Onset)
		} else if event.Label == recording.MissingLabel && event.Duration > 0 {
			rec.Missing = append(rec.Missing, recording.Interval{From: max(0, event.Onset), To: min(end, event.Onset+event.Duration)})
		}
	}
	slices.Sort(rec.Breaks)
	rec.Breaks = slices.DeleteFunc(slices.Compact(rec.Breaks), func(at float64) bool { return !(at > 0 && at < end) })
	rec.Missing = recording.Merge(rec.Missing)
}

// typical gives the median of a function at up to 255 places spread over n.
func typical(n int, at func(i int) float64) float64 {
	values := make([]float64, min(n, 255))
	for i := range values {
		values[i] = at(i * n / len(values))
	}
	slices.Sort(values)
	return values[len(values)/2]
}
