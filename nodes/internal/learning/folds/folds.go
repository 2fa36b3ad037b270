// Package folds deals units (trials, or groups of them) into folds.
package folds

import (
	"cmp"
	"math"
	"slices"
)

// Unit is what must stay on one side of a split.
type Unit struct {
	// Rank is a random draw that orders the units.
	Rank uint64
	// Counts holds its number of trials in each stratum.
	Counts []int
}

func (u Unit) size() (size int) {
	for _, count := range u.Counts {
		size += count
	}
	return size
}

// stratum is the one that most of the unit's trials are in.
func (u Unit) stratum() int { return slices.Index(u.Counts, slices.Max(u.Counts)) }

func order(units []Unit, compare func(a, b Unit) int) []int {
	indices := make([]int, len(units))
	for i := range indices {
		indices[i] = i
	}
	slices.SortFunc(indices, func(a, b int) int {
		return cmp.Or(compare(units[a], units[b]), cmp.Compare(units[a].Rank, units[b].Rank))
	})
	return indices
}

// Deal gives each unit one of k folds. The largest units go first, each to
// the fold that has least of its strata, so that folds come out alike.
func Deal(units []Unit, k int) []int {
	foldOf, sizes, held := make([]int, len(units)), make([]int, k), make([][]int, k)
	for fold := range held {
		held[fold] = make([]int, len(units[0].Counts))
	}
	for _, i := range order(units, func(a, b Unit) int { return cmp.Or(b.size()-a.size(), a.stratum()-b.stratum()) }) {
		best, least := 0, math.MaxInt
		for fold := range k {
			crowding := 0
			for stratum, count := range units[i].Counts {
				crowding += count * held[fold][stratum]
			}
			if crowding < least || crowding == least && sizes[fold] < sizes[best] {
				best, least = fold, crowding
			}
		}
		foldOf[i], sizes[best] = best, sizes[best]+units[i].size()
		for stratum, count := range units[i].Counts {
			held[best][stratum] += count
		}
	}
	return foldOf
}

// Draw picks about share of the units, at least one, evenly over the strata.
func Draw(units []Unit, share float64) []bool {
	drawn := make([]bool, len(units))
	n, wanted := len(units), max(1, int(math.Round(share*float64(len(units)))))
	// Evenly spaced picks from a list sorted by stratum are a stratified sample.
	sorted := order(units, func(a, b Unit) int { return a.stratum() - b.stratum() })
	for pick := range min(wanted, n) {
		drawn[sorted[(2*pick+1)*n/(2*wanted)]] = true
	}
	return drawn
}
