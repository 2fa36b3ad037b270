package stats

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// ExactSpearman is the most pairs whose orders are counted; the work doubles
// with each one more.
const ExactSpearman = 12

// Spearman makes rank correlations. It keeps the distributions that it has
// counted, since the tests of a family mostly share one.
type Spearman map[string][]float64

// Test is Pearson on mid-ranks, without an interval. Its tails are exact up to
// ExactSpearman pairs. Beyond, they are Student's, but no smaller than the
// chance of the most extreme order.
func (known Spearman) Test(x, y []float64) Result {
	x, y = Ranks(x, 0), Ranks(y, 0)
	result := Pearson(x, y)
	if result.Low, result.High = nan, nan; math.IsNaN(result.Statistic) {
		return result
	}
	if len(x) > ExactSpearman {
		slices.Sort(x)
		slices.Sort(y)
		result.Least.Greater = chanceOfOrder(x, y)
		slices.Reverse(y)
		result.Least.Less = chanceOfOrder(x, y)
		result.Tails = Tails{max(result.Less, result.Least.Less), max(result.Greater, result.Least.Greater)}
		return result
	}
	x, y = wholeRanks(x), wholeRanks(y)
	observed := int(floats.Dot(x, y))
	slices.Sort(x)
	slices.Sort(y)
	ties := fmt.Sprint(x, y)
	if known[ties] == nil {
		known[ties] = productSums(x, y)
	}
	result.Tails, result.Least = tailsOf(known[ties], observed)
	return result
}

// wholeRanks counts from 0, in halves if there are any.
func wholeRanks(ranks []float64) []float64 {
	floats.AddConst(-floats.Min(ranks), ranks)
	if slices.ContainsFunc(ranks, func(rank float64) bool { return rank != math.Trunc(rank) }) {
		floats.Scale(2, ranks)
	}
	return ranks
}

// productSums counts the distinct orders of y by their sum of products with x.
// Both are sorted. It gives each x in turn a partner, and keeps the sums for
// each set of partners that are taken.
func productSums(x, y []float64) []float64 {
	ways := map[int][]float64{0: {1}}
	for _, rank := range x {
		next := map[int][]float64{}
		for taken, sums := range ways {
			for j, partner := range y {
				if taken>>j&1 == 1 || j > 0 && y[j-1] == partner && taken>>(j-1)&1 == 0 {
					continue // equal partners are taken in order
				}
				shift, more := int(rank*partner), next[taken|1<<j]
				more = append(more, make([]float64, max(0, shift+len(sums)-len(more)))...)
				floats.Add(more[shift:shift+len(sums)], sums) // whole numbers, so the map's order does not matter
				next[taken|1<<j] = more
			}
		}
		ways = next
	}
	return ways[1<<len(y)-1]
}

// chanceOfOrder is the hypergeometric chance of the pairs that x and y form.
func chanceOfOrder(x, y []float64) float64 {
	xs, ys, pairs, logChance := map[float64]float64{}, map[float64]float64{}, map[[2]float64]float64{}, 0.0
	for i := range x {
		pair := [2]float64{x[i], y[i]}
		xs[x[i]]++
		ys[y[i]]++
		pairs[pair]++
		logChance += math.Log(xs[x[i]] * ys[y[i]] / (pairs[pair] * float64(i+1)))
	}
	return math.Exp(logChance)
}
