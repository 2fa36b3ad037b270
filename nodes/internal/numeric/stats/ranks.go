package stats

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// Above these sizes the normal approximation is close, and counting is slow.
const (
	ExactSignedRanks = 300
	ExactRankSums    = 100
)

// Ranks counts from 1. Values within slack of each other share their mean rank.
func Ranks(x []float64, slack float64) []float64 {
	order, ranks := make([]int, len(x)), make([]float64, len(x))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(x[a], x[b]) })
	for start, end := 0, 1; start < len(x); start, end = end, end+1 {
		for end < len(x) && x[order[end]]-x[order[start]] <= slack {
			end++
		}
		for _, i := range order[start:end] {
			ranks[i] = float64(start+end+1) / 2
		}
	}
	return ranks
}

// tailsOf takes the weight of each value of a statistic, and the observed one's index.
func tailsOf(weights []float64, at int) (observed, least Tails) {
	total := floats.Sum(weights)
	possible := slices.DeleteFunc(slices.Clone(weights), func(weight float64) bool { return weight == 0 })
	return Tails{floats.Sum(weights[:at+1]) / total, floats.Sum(weights[at:]) / total}, Tails{possible[0] / total, possible[len(possible)-1] / total}
}

func normalTails(z float64) Tails { return Tails{distuv.UnitNormal.CDF(z), distuv.UnitNormal.CDF(-z)} }

// SignedRank is Wilcoxon's test, exact with mid-ranks. Differences within slack
// of 0 are dropped; n counts the others. The statistic is the smaller rank sum,
// and the effect size the rank-biserial correlation.
func SignedRank(differences []float64, slack float64) (result Result, n int) {
	differences = slices.DeleteFunc(slices.Clone(differences), func(d float64) bool { return math.Abs(d) <= slack })
	n = len(differences)
	sizes, positive, total := make([]float64, n), 0.0, float64(n*(n+1))/2
	for i, d := range differences {
		sizes[i] = math.Abs(d)
	}
	ranks := Ranks(sizes, slack)
	for i, d := range differences {
		if d > 0 {
			positive += ranks[i]
		}
	}
	result = counted(min(positive, total-positive), 2*positive/total-1, normalTails((2*positive-total)/floats.Norm(ranks, 2)))
	if n <= ExactSignedRanks {
		ways, reach := make([]float64, n*(n+1)+1), 0
		ways[0] = 1
		for _, rank := range ranks {
			step := int(2 * rank)
			for sum := reach; sum >= 0; sum-- {
				ways[sum+step] += ways[sum]
			}
			reach += step
		}
		result.Tails, result.Least = tailsOf(ways, int(2*positive))
	}
	return result, n
}

// RankSum is the test of Wilcoxon, Mann and Whitney, exact with mid-ranks. The
// statistic is x's U, and the effect size the rank-biserial correlation.
func RankSum(x, y []float64) Result {
	ranks, nx, ny := Ranks(slices.Concat(x, y), 0), float64(len(x)), float64(len(y))
	n, sum := len(ranks), floats.Sum(ranks[:len(x)])
	u := sum - nx*(nx+1)/2
	result := counted(u, 2*u/(nx*ny)-1, normalTails((u-nx*ny/2)/math.Sqrt(nx*ny/(nx+ny)*stat.Variance(ranks, nil))))
	if n <= ExactRankSums {
		ways := make([][]float64, len(x)+1) // by how many ranks are chosen
		for chosen := range ways {
			ways[chosen] = make([]float64, n*(n+1)+1)
		}
		ways[0][0] = 1
		for _, rank := range ranks {
			for chosen, step := len(x), int(2*rank); chosen > 0; chosen-- {
				floats.Add(ways[chosen][step:], ways[chosen-1][:n*(n+1)+1-step])
			}
		}
		result.Tails, result.Least = tailsOf(ways[len(x)], int(2*sum))
	}
	return result
}
