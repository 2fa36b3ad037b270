package statistics

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/gyrus/gyrus/nodes/internal/numeric/stats"
)

// pair is the test of two levels of an ANOVA's factor.
type pair struct {
	first, second string
	n             int
	difference    float64
	stats.Result
}

func (f factor) untestedPairs() (all []pair) {
	for a, first := range f.levels {
		for _, second := range f.levels[a+1:] {
			all = append(all, pair{first, second, 0, math.NaN(), stats.Untested()})
		}
	}
	return all
}

// pairs tests each two levels of a factor.
func (d *design) pairs(factor int) (all []pair) {
	own, scores := d.between, d.betweenScores
	if factor >= len(d.Between) {
		own, scores, factor = d.within, d.withinScores, factor-len(d.Between)
	}
	levels := own.levels[factor]
	for a := range levels {
		for b := a + 1; b < len(levels); b++ {
			cells, weights := d.weigh(scores(factor, a, b))
			p := pair{first: levels[a], second: levels[b], n: len(slices.Concat(cells...))}
			p.difference, p.Result = stats.CellContrast(cells, weights)
			all = append(all, p)
		}
	}
	return all
}

// weigh makes a contrast of the first side less the second, if there is one.
// Each side has the subjects' scores in several groups. Groups of one size are
// thrown together. Otherwise the larger would count for more than it does in
// the main effect, and lend this factor the effect of another.
func (d *design) weigh(sides [][][]float64) (cells [][]float64, weights []float64) {
	balanced := !slices.ContainsFunc(d.Values, func(subjects [][]float64) bool { return len(subjects) != len(d.Values[0]) })
	for side, groups := range sides {
		if balanced {
			groups = [][]float64{slices.Concat(groups...)}
		}
		for _, scores := range groups {
			cells, weights = append(cells, scores), append(weights, float64(1-2*side)/float64(len(groups)))
		}
	}
	return cells, weights
}

// betweenScores gives the subjects' means in the groups of two levels.
func (d *design) betweenScores(factor, a, b int) [][][]float64 {
	sides := make([][][]float64, 2)
	for group, subjects := range d.Values {
		if side := slices.Index([]int{a, b}, d.between.level(group, factor)); side >= 0 {
			means := make([]float64, len(subjects))
			for i, values := range subjects {
				means[i] = stat.Mean(values, nil)
			}
			sides[side] = append(sides[side], means)
		}
	}
	return sides
}

// withinScores gives, as one side, each subject's difference between two levels.
func (d *design) withinScores(factor, a, b int) [][][]float64 {
	groups := make([][]float64, len(d.Values))
	for group, subjects := range d.Values {
		for _, values := range subjects {
			means := make([]float64, d.Within[factor])
			for cell, value := range values {
				means[d.within.level(cell, factor)] += value / float64(len(values)/len(means))
			}
			groups[group] = append(groups[group], means[a]-means[b])
		}
	}
	return [][][]float64{groups}
}
