package recording

import (
	"cmp"
	"math"
	"slices"
	"strconv"
)

// The labels by which MNE-Python marks missing samples and joins.
const (
	MissingLabel = "BAD_ACQ_SKIP"
	BreakLabel   = "EDGE boundary"
)

// TriggerEvents finds the samples at which a bit of a trigger channel goes up.
// A code that is already up at the first sample is no event, nor is what
// remains of a code when some of its bits fall.
func (o Options) TriggerEvents(codes []float32, rate float64) (events []Event) {
	mask, before := cmp.Or(o.TriggerMask, 0xFFFF), -1
	for i, value := range codes {
		code := 0
		if value > 0 && value < 1<<53 { // a calibrated code may be slightly off
			code = int(math.Round(float64(value))) & mask
		} else if value < 0 && value > -1<<53 { // the top bit, taken for a sign
			code = int(value) & mask
		}
		if code&^before != 0 {
			events = append(events, Event{Onset: float64(i) / rate, Label: strconv.Itoa(code)})
		}
		before = code
	}
	return events
}

// Annotations lists the events, breaks and missing stretches as events, for
// formats that store nothing else.
func (r *Recording) Annotations() []Event {
	events := slices.Clone(r.Events)
	for _, at := range r.Breaks {
		events = append(events, Event{Onset: at, Label: BreakLabel})
	}
	for _, span := range r.Missing {
		events = append(events, Event{Onset: span.From, Duration: span.To - span.From, Label: MissingLabel})
	}
	SortEvents(events)
	return slices.CompactFunc(events, func(a, b Event) bool {
		return (a.Label == BreakLabel || a.Label == MissingLabel) && a.Label == b.Label && a.Onset == b.Onset
	})
}

// SortEvents orders events by onset, keeping the order of simultaneous ones.
func SortEvents(events []Event) {
	slices.SortStableFunc(events, func(a, b Event) int { return cmp.Compare(a.Onset, b.Onset) })
}
