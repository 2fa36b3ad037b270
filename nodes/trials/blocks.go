package trials

import (
	"cmp"
	"maps"
	"slices"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/learning/metrics"
)

// A random order has runs of equal labels too, so runs count as blocks only
// where the label changes far less often than chance allows.
const (
	blockOdds = 1e-6
	// With each class in a single run, ten trials of each of two suffice.
	singleRunOdds = 2e-5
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

// tooFew uses a binomial tail, which is wider than that of a permutation. The
// odds are shared among the given number of tests.
func (s switches) tooFew(tests int) bool {
	if s.pairs == 0 || s.seen > s.expected/2 {
		return false
	}
	odds := blockOdds
	if s.seen == s.fewest {
		odds = singleRunOdds
	}
	return metrics.AtLeast(s.pairs-s.seen, s.pairs, 1-s.expected/s.pairs) < odds/float64(tests)
}

// findBlocks numbers, from 1, the block of each trial in a block design.
func findBlocks(all []data.Trial) map[data.TrialID]int {
	byRecording, classSize, total := map[string][]data.Trial{}, map[string]float64{}, 0.0
	seen := map[data.TrialID]bool{}
	for _, trial := range all {
		if !seen[trial.ID()] {
			seen[trial.ID()], byRecording[trial.Recording] = true, append(byRecording[trial.Recording], trial)
			classSize[trial.Label]++
			total++
		}
	}
	// Recordings of one class are judged apart from the others, against the
	// class's share of all trials.
	recordings, own, pooled := slices.Sorted(maps.Keys(byRecording)), map[string]switches{}, map[bool]*switches{true: {}, false: {}}
	for _, id := range recordings {
		trials := byRecording[id]
		slices.SortStableFunc(trials, func(a, b data.Trial) int { return cmp.Compare(a.Onset, b.Onset) })
		s := countSwitches(trials)
		if s.fewest == 0 {
			s.expected = s.pairs * (1 - classSize[trials[0].Label]/total)
		}
		own[id] = s
		pooled[s.fewest == 0].add(s)
	}
	blockOf, block := map[data.TrialID]int{}, 0
	for _, id := range recordings {
		if s := own[id]; !s.tooFew(20*len(recordings)) && !pooled[s.fewest == 0].tooFew(1) {
			continue
		}
		for i, trial := range byRecording[id] {
			if i == 0 || trial.Label != byRecording[id][i-1].Label {
				block++
			}
			blockOf[trial.ID()] = block
		}
	}
	return blockOf
}

func countSwitches(inOrder []data.Trial) switches {
	counts := map[string]int{}
	s, samePairs := switches{pairs: float64(len(inOrder) - 1)}, 0
	for i, trial := range inOrder {
		samePairs += 2 * counts[trial.Label]
		if counts[trial.Label]++; i > 0 && trial.Label != inOrder[i-1].Label {
			s.seen++
		}
	}
	s.expected, s.fewest = s.pairs-float64(samePairs)/float64(len(inOrder)), float64(len(counts)-1)
	return s
}

// recheckBlocks looks at trials that were gathered or relabelled below their
// split, which could not see the blocks that they now form.
func recheckBlocks(env *engine.Env, epochs *data.Epochs) error {
	if epochs.Roles == nil || env.Flagged(engine.Leaky) {
		return nil
	}
	return checkBlocks(env, epochs, findBlocks(epochs.Trials))
}

// checkBlocks refuses a fold that tests on a block it also trains on: slow
// drift would then stand in for the class.
func checkBlocks(env *engine.Env, fold *data.Epochs, blockOf map[data.TrialID]int) error {
	trained := map[int]data.Trial{}
	for i, trial := range fold.Trials {
		if block := blockOf[trial.ID()]; block > 0 && fold.Roles[i] == data.Train {
			trained[block] = trial
		}
	}
	for i, trial := range fold.Trials {
		if other, shared := trained[blockOf[trial.ID()]]; shared && fold.Roles[i] == data.Test {
			const what = "the classes were recorded in blocks, and train and test trials come from the same block"
			if env.LeakageAllowed() {
				env.Note(data.TopicLeakage, what)
				return nil
			}
			return data.Leak("input", "Slow drift can then stand in for the class. Hold out whole runs, sessions or subjects with leave_out or group.",
				what+", such as %s and %s", other, trial)
		}
	}
	return nil
}
