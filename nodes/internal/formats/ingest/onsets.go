package ingest

import (
	"math"
	"slices"

	"github.com/gyrus/gyrus/nodes/internal/recording"
)

// TimeTrials gives stored trials their onsets, from the sample of the recording at
// which each starts. They stay untimed if one is unknown, or if they lie end to
// end from the first sample, which is what programs write when they do not know.
func TimeTrials(rec *recording.Recording, starts []float64) {
	length, endToEnd := float64(rec.Length/max(1, len(starts))), true
	for i, start := range starts {
		if !(math.Abs(start) < 1e15) {
			return
		}
		endToEnd = endToEnd && math.Abs(start-float64(i)*length) <= 1
	}
	if endToEnd || severalClocks(starts, length) {
		return
	}
	for i, start := range starts {
		rec.Trials[i].Onset = math.Round(start)/rec.Rate - rec.Start
	}
	rec.Timed = true
}

// severalClocks is true of runs that were appended, each counted from its own
// beginning: trials then seem to overlap, although no neighbours in the file do.
func severalClocks(starts []float64, length float64) bool {
	steps := func(starts []float64) (back int, overlap bool) {
		for i, next := range starts[1:] {
			if overlap = overlap || math.Abs(next-starts[i]) < length-0.5; next < starts[i] {
				back++
			}
		}
		return back, overlap
	}
	back, neighboursOverlap := steps(starts)
	_, anyOverlap := steps(slices.Sorted(slices.Values(starts)))
	// Trials that were shuffled step back at about every second one.
	return anyOverlap && !neighboursOverlap && 4*back < len(starts)
}

// CountedOff is true of onsets that a script has counted off, in even steps from
// the start, because a file of trials must have some.
func CountedOff(rec *recording.Recording) bool {
	if len(rec.Trials) < 2 {
		return false
	}
	step := rec.Trials[1].Onset - rec.Trials[0].Onset
	for i, trial := range rec.Trials {
		if math.Abs(trial.Onset-rec.Trials[0].Onset-float64(i)*step)*rec.Rate > 0.5 {
			return false
		}
	}
	return rec.Trials[0].Onset == 0 || step*rec.Rate < 1.5
}
