package stats

import (
	"math"
	"slices"
	"testing"

	"github.com/gyrus/gyrus/nodes/internal/numeric/seeded"
	"github.com/gyrus/gyrus/nodes/internal/testkit"
)

// Large samples leave the exact counts for a normal approximation, and the two
// must meet where one takes over.
func TestExactTailsMeetTheNormalApproximation(t *testing.T) {
	random, x := seeded.New(0), make([]float64, ExactSignedRanks+1)
	for i := range x {
		x[i] = math.Round(8*random.NormFloat64()) + 1.5 // with many ties
	}
	x[0] = 0.01 // the least rank, which hardly moves the sum
	exact, _ := SignedRank(x[1:], 0)
	approximate, _ := SignedRank(x, 0)
	testkit.Close(t, "signed ranks", []float64{approximate.Greater}, []float64{exact.Greater}, 0.15)

	first, second := x[1:51], x[51:ExactRankSums+1]
	middle := slices.Sorted(slices.Values(first))[25]
	testkit.Close(t, "rank sums", []float64{RankSum(first, append(slices.Clone(second), middle)).Less}, []float64{RankSum(first, second).Less}, 0.05)
}
