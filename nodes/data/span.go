package data

import (
	"cmp"
	"slices"
)

// Span says where in which recording a trial's samples come from, in seconds.
type Span struct {
	Recording string
	// Onset is that of the trial's event. Crops keep it.
	Onset    float64
	From, To float64
	// Print finds copies of the trial's samples elsewhere. It may be zero.
	Print [2]uint64 `json:",omitzero"`
}

// TrialID is the same for a trial in every branch of a workflow, and for all
// its crops. Random draws depend on it.
type TrialID struct {
	Recording    string
	Microseconds int
}

// ID identifies the trial that the span was cut from.
func (s Span) ID() TrialID { return TrialID{s.Recording, Sample(s.Onset, 1e6)} }

// Spans lists where trials come from, merging the crops of each.
func Spans(trials []Trial) (spans []Span) {
	spans = slices.Grow(spans, len(trials))
	for _, trial := range trials {
		if last := len(spans) - 1; last >= 0 && spans[last].ID() == trial.ID() {
			spans[last].From, spans[last].To = min(spans[last].From, trial.From), max(spans[last].To, trial.To)
		} else {
			spans = append(spans, trial.Span)
		}
	}
	return spans
}

// Overlap is a trial that was seen elsewhere.
type Overlap struct {
	Trial Trial
	Seen  Span
}

// Overlaps finds the trials that share an event or samples with seen spans.
func Overlaps(trials []Trial, seen []Span) (overlaps []Overlap) {
	const slack = 1e-7 // seconds; spans that only touch do not overlap
	before := func(a, b Span) int {
		if a.Recording != b.Recording {
			return cmp.Compare(a.Recording, b.Recording)
		}
		return cmp.Compare(a.From, b.From)
	}
	sorted := seen
	if !slices.IsSortedFunc(seen, before) {
		sorted = slices.Clone(seen)
		slices.SortFunc(sorted, before)
	}
	byID := make(map[TrialID]int32, len(sorted))
	longest := make([]int32, len(sorted)) // among those of its recording so far, the one that ends last
	for i, span := range sorted {
		byID[span.ID()], longest[i] = int32(i), int32(i)
		if i > 0 && sorted[i-1].Recording == span.Recording && sorted[longest[i-1]].To > span.To {
			longest[i] = longest[i-1]
		}
	}
	for _, trial := range trials {
		started, _ := slices.BinarySearchFunc(sorted, Span{Recording: trial.Recording, From: trial.To - slack}, before)
		if at, same := byID[trial.ID()]; same {
			overlaps = append(overlaps, Overlap{trial, sorted[at]})
		} else if started > 0 && sorted[started-1].Recording == trial.Recording && sorted[longest[started-1]].To > trial.From+slack {
			overlaps = append(overlaps, Overlap{trial, sorted[longest[started-1]]})
		}
	}
	return overlaps
}
