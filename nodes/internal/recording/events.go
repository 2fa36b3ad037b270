package recording

import "strings"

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
