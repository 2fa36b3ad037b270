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

// Run is a stretch of a trigger channel over which its code stays the same.
type Run struct{ Start, Length, Code int }

// Runs divides count codes into runs.
func Runs(count int, codeAt func(sample int) int) (runs []Run) {
	for i := range count {
		if code := codeAt(i); i == 0 || code != runs[len(runs)-1].Code {
			runs = append(runs, Run{Start: i, Code: code})
		}
		runs[len(runs)-1].Length++
	}
	return runs
}

// TriggerRuns divides a trigger channel by the bits of its mask.
func (o Options) TriggerRuns(values []float32) []Run {
	mask := cmp.Or(o.TriggerMask, 0xFFFF)
	return Runs(len(values), func(i int) int {
		if value := values[i]; value > 0 && value < 1<<53 { // a calibrated code may be slightly off
			return int(math.Round(float64(value))) & mask
		} else if value < 0 && value > -1<<53 { // the top bit, taken for a sign
			return int(value) & mask
		}
		return 0
	})
}

// WithoutSteps leaves out the codes that last one sample on the way to another,
// as when the bits of a port do not all change at once. Single samples that
// follow each other with unrelated codes are pulses of their own.
func (o Options) WithoutSteps(runs []Run, rate float64) []Run {
	steps, count, first := make([]bool, len(runs)), 0, 0
	for i := len(runs) - 2; i > 0; i-- {
		before, run, next := runs[i-1], runs[i], runs[i+1]
		leadsOn := next.Code != 0 && next.Code != before.Code && (next.Length > 1 || steps[i+1] || run.Code&^next.Code == 0)
		if steps[i] = run.Length == 1 && run.Code != 0 && leadsOn; steps[i] && run.Code&^before.Code != 0 {
			count, first = count+1, i
		}
	}
	if count > 0 {
		o.Warn("a code that lasts one sample on the way to another is no event, such as %d before %d at %.6g s (such steps: %d)",
			runs[first].Code, runs[first+1].Code, float64(runs[first].Start)/rate, count)
	}
	var kept []Run
	for i, run := range runs {
		if !steps[i] && (len(kept) == 0 || kept[len(kept)-1].Code != run.Code) {
			kept = append(kept, run)
		}
	}
	return kept
}

// TriggerEvents finds the samples at which a bit of a trigger channel goes up.
// A code that is already up at the first sample is no event, nor is what
// remains of a code when some of its bits fall.
func (o Options) TriggerEvents(runs []Run, rate float64) (events []Event) {
	before := -1
	for _, run := range o.WithoutSteps(runs, rate) {
		if run.Code&^before != 0 {
			events = append(events, Event{Onset: float64(run.Start) / rate, Label: strconv.Itoa(run.Code)})
		}
		before = run.Code
	}
	return events
}

// IsAnalogue reports whether a supposed trigger channel holds a waveform or
// noise. Codes stay level most of the time, and return to rest between events.
func IsAnalogue(values []float32, runs []Run) bool {
	const fewestChanges = 50 // fewer tell nothing, and do little harm
	if len(runs) < fewestChanges {
		return false
	}
	moving, fractions := 0, 0
	for i, value := range values[1:] {
		if value != values[i] {
			moving++
		}
		if math.Abs(float64(value)-math.Round(float64(value))) > 0.1 {
			fractions++
		}
	}
	held, rest := map[int]int{}, runs[0].Code
	for _, run := range runs {
		if held[run.Code] += run.Length; held[run.Code] > held[rest] {
			rest = run.Code
		}
	}
	direct := 0
	for i, run := range runs[1:] {
		if run.Code != rest && runs[i].Code != rest {
			direct++
		}
	}
	return 5*moving > len(values) && (10*direct > len(runs) || 5*len(runs) > len(values) && 5*fractions > len(values))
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
