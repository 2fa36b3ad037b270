package neighbours

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/gyrus/gyrus/nodes/internal/numeric/par"
)

func TestCountsEqualBruteForce(t *testing.T) {
	for seed := range uint64(60) {
		random := rand.New(rand.NewPCG(seed, 0))
		dims, r := 2+random.IntN(3), []float64{0, 0.25, 0.2, 1.5, 100}[random.IntN(5)]
		draw := func(n int) Points {
			points := make(Points, dims)
			for i := range n * dims {
				value := random.NormFloat64()
				if seed%2 == 0 { // ties, signed zeros, and distances of exactly r
					value = math.Round(value*4) / 4
				}
				points[i%dims] = append(points[i%dims], float32(value))
			}
			return points
		}
		index, queries := draw([]int{1, 64, slabSize, 3*slabSize + 77}[random.IntN(4)]), draw(1+random.IntN(200))
		got, err := Count(par.Serial{}, index, queries, r)
		if err != nil {
			t.Fatal(err)
		}
		for q := range got {
			var want Match
			for i := range index.Len() {
				past := 0.0
				for d := range dims - 1 {
					past = max(past, math.Abs(float64(index[d][i])-float64(queries[d][q])))
				}
				if past <= r {
					want.Past++
				}
				if max(past, math.Abs(float64(index[dims-1][i])-float64(queries[dims-1][q]))) <= r {
					want.Whole++
				}
			}
			if got[q] != want {
				t.Fatalf("seed %d, query %d: got %v, want %v", seed, q, got[q], want)
			}
		}
	}
}
