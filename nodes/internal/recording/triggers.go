package recording

import (
	"cmp"
	"slices"
	"strconv"
)

// TriggerEvents finds the samples at which a trigger channel steps to a code
// other than 0. A code that is already up at the first sample is no event.
func (o Options) TriggerEvents(codes []float32, rate float64) (events []Event) {
	mask := cmp.Or(o.TriggerMask, 0xFFFF)
	for i := 1; i < len(codes); i++ {
		if code := int(codes[i]) & mask; code != 0 && code != int(codes[i-1])&mask {
			events = append(events, Event{Onset: float64(i) / rate, Label: strconv.Itoa(code)})
		}
	}
	return events
}

// SortEvents orders events by onset, keeping the order of simultaneous ones.
func SortEvents(events []Event) {
	slices.SortStableFunc(events, func(a, b Event) int { return cmp.Compare(a.Onset, b.Onset) })
}
