package data

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/gyrus/gyrus/nodes/internal/learning/metrics"
)

// A random order has runs of equal labels too, so runs count as units only
// where the label changes far less often than chance allows.
const (
	blockOdds = 1e-6
	// With each class in a single run, ten trials of each of two suffice.
	singleRunOdds = 2e-5
	touchingOdds  = 1e-4
)

// switches compares how often the label changes between neighbouring trials
// with how often it would in a random order.
type switches struct {
	pairs, seen, expected float64
	fewest                float64 // with each class in one run
}

func (s *switches) add(more switches) {
	s.pairs, s.seen, s.expected, s.fewest = s.pairs+more.pairs, s.seen+more.seen, s.expected+more.expected, s.fewest+more.fewest
}

// odds uses a binomial tail, which is wider than that of a permutation.
func (s switches) odds() float64 {
	if s.pairs == 0 {
		return 1
	}
	return metrics.AtLeast(s.pairs-s.seen, s.pairs, 1-s.expected/s.pairs)
}

// tooFew is true if the label changes at most a share as often as expected. The
// odds are shared among the given number of tests.
func (s switches) tooFew(share float64, tests int) bool {
	odds := blockOdds
	if s.seen == s.fewest {
		odds = singleRunOdds
	}
	return s.seen <= share*s.expected && s.odds() < odds/float64(tests)
}

// timed is a trial of a design at its place in time.
type timed struct {
	Span
	index int
}

// timelines lists, in order, the trials of each recording whose times are known.
func (d *design) timelines() (lines [][]timed) {
	byRecording := map[string][]timed{}
	for i, trial := range d.trials {
		if span, known := trial.Cut(); known {
			byRecording[span.Recording] = append(byRecording[span.Recording], timed{span, i})
		}
	}
	// One recording may have been saved as a file for each class.
	files := map[string][][]timed{}
	for _, id := range slices.Sorted(maps.Keys(byRecording)) {
		line := inOrder(byRecording[id])
		if first := line[0].index; d.trials[first].FromFile && d.countSwitches(line).fewest == 0 {
			files[d.sitting(first)] = append(files[d.sitting(first)], line)
		} else {
			lines = append(lines, line)
		}
	}
	for _, sitting := range slices.Sorted(maps.Keys(files)) {
		parts, closest := files[sitting], math.Inf(1)
		for _, part := range parts {
			closest = min(closest, leastStep(part))
		}
		if all := inOrder(slices.Concat(parts...)); leastStep(all) >= closest/2 {
			parts = [][]timed{all}
		}
		lines = append(lines, parts...)
	}
	return lines
}

func inOrder(line []timed) []timed {
	slices.SortStableFunc(line, func(a, b timed) int { return cmp.Compare(a.Onset, b.Onset) })
	return line
}

func leastStep(line []timed) float64 {
	least := math.Inf(1)
	for i := range line[1:] {
		least = min(least, line[i+1].Onset-line[i].Onset)
	}
	return least
}

func (d *design) countSwitches(line []timed) switches {
	counts := map[string]int{}
	s, samePairs := switches{pairs: float64(len(line) - 1)}, 0
	for i, trial := range line {
		label := d.labels[trial.index]
		samePairs += 2 * counts[label]
		if counts[label]++; i > 0 && label != d.labels[line[i-1].index] {
			s.seen++
		}
	}
	s.expected, s.fewest = s.pairs-float64(samePairs)/float64(len(line)), float64(len(counts)-1)
	return s
}

// runs numbers, from 1, the runs of one label in the recordings in which it
// changes at most a share as often as by chance.
func (d *design) runs(lines [][]timed, share float64) []int {
	// Recordings of one class are judged apart from the others, against the
	// class's share of all trials.
	own, pooled := make([]switches, len(lines)), map[bool]*switches{true: {}, false: {}}
	for i, line := range lines {
		if own[i] = d.countSwitches(line); own[i].fewest == 0 {
			own[i].expected = own[i].pairs * (1 - float64(d.classSizes[d.labels[line[0].index]])/float64(len(d.trials)))
		}
		pooled[own[i].fewest == 0].add(own[i])
	}
	var blocked [][]timed
	for i, line := range lines {
		if own[i].tooFew(share, 20*len(lines)) || pooled[own[i].fewest == 0].tooFew(share, 1) {
			blocked = append(blocked, line)
		}
	}
	return d.chains(blocked, func(_, _ timed) bool { return true })
}

// touchingRuns finds trials that are windows of a longer one: they touch, and
// have one label far more often than chance allows.
func (d *design) touchingRuns(lines [][]timed) []int {
	touch := func(a, b timed) bool { return b.From-a.To <= 0.05*(a.To-a.From) }
	var all switches
	for _, line := range lines {
		whole := d.countSwitches(line)
		for i := 1; i < len(line); i++ {
			if !touch(line[i-1], line[i]) {
				continue
			}
			all.add(switches{pairs: 1, expected: whole.expected / whole.pairs})
			if d.labels[line[i-1].index] != d.labels[line[i].index] {
				all.seen++
			}
		}
	}
	if all.odds() >= touchingOdds {
		return nil
	}
	return d.chains(lines, touch)
}

// chains numbers, from 1, the runs of linked trials with one label. It is nil without lines.
func (d *design) chains(lines [][]timed, linked func(a, b timed) bool) []int {
	if len(lines) == 0 {
		return nil
	}
	chainOf, chain := make([]int, len(d.trials)), 0
	for _, line := range lines {
		for i, trial := range line {
			if i == 0 || d.labels[trial.index] != d.labels[line[i-1].index] || !linked(line[i-1], trial) {
				chain++
			}
			chainOf[trial.index] = chain
		}
	}
	return chainOf
}

// sortedByClass is true if trials of unknown order look like blocks as they are stored.
func (d *design) sortedByClass() bool {
	byFile := map[string][]timed{}
	for i, trial := range d.trials {
		if _, known := trial.Cut(); !known {
			byFile[trial.Recording] = append(byFile[trial.Recording], timed{trial.Span, i})
		}
	}
	var lines [][]timed
	for _, id := range slices.Sorted(maps.Keys(byFile)) {
		lines = append(lines, inOrder(byFile[id]))
	}
	return d.runs(lines, 0.5) != nil
}
