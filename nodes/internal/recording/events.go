package recording

import (
	"math"
	"slices"
	"strings"
	"time"
)

// MarksBad reports whether the event annotates a bad stretch, by MNE's rule.
// BrainVision stores such an annotation as a comment.
func (e Event) MarksBad() bool {
	return strings.HasPrefix(strings.TrimPrefix(strings.ToLower(e.Label), "comment/"), "bad")
}

// FromAcquisition moves annotations that MNE saved in a file of their own into
// the recording's time. Dated ones count from the start of the acquisition;
// MNE counts the others from the first sample.
func (r *Recording) FromAcquisition(events []Event, dated bool, warn func(string, ...any)) []Event {
	lead := float64(r.FirstSample) / r.Rate
	if !dated {
		if lead != 0 {
			warn("the annotations have no orig_time, so they count from the first sample; if they were saved from this recording, they are %.6g s late", lead)
		}
		return events
	}
	for i := range events {
		events[i].Onset -= lead
	}
	return events
}

// FromDates moves annotations whose onsets are seconds since 1970, as those
// that MNE saves as CSV are, into the recording's time.
func (r *Recording) FromDates(events []Event, warn func(string, ...any)) ([]Event, error) {
	const (
		year   = 365 * 24 * 3600
		remedy = "Save the annotations as .txt or .fif, which count in seconds."
	)
	if len(events) == 0 || math.Abs(events[0].Onset) < year && (r.Date.IsZero() || r.Date.Unix() > year) {
		return r.FromAcquisition(events, false, warn), nil // without a date, MNE counts from 1970
	} else if r.Date.IsZero() {
		return nil, Ask("events_file", remedy, "its onsets are dates, but the recording's date is not known")
	}
	stated := time.Unix(int64(events[0].Onset), 0)
	for i := range events {
		// So large a number holds microseconds and no more.
		events[i].Onset = math.Round((events[i].Onset-float64(r.Date.Unix()))*1e6-float64(r.Date.Nanosecond())/1e3) / 1e6
	}
	events = r.FromAcquisition(events, true, warn)
	if !slices.ContainsFunc(events, func(e Event) bool { return e.Onset+e.Duration >= 0 && e.Onset*r.Rate <= float64(r.Length) }) {
		return nil, Ask("events_file", "Check that the files belong together. "+remedy, "its onsets start at %s, but the recording is of %s",
			stated.UTC().Format(time.DateTime), r.Date.UTC().Format(time.DateTime))
	}
	return events, nil
}
