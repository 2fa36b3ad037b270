package cluster

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gyrus/gyrus/nodes/internal/numeric/par"
)

func TestEveryMethodRejectsAboutFivePercentOfNoise(t *testing.T) {
	const draws, channels, times = 400, 4, 12
	for _, design := range []Design{{12, 12}, {13, 5}} {
		for _, method := range []string{Mass, TFCE, Max} {
			random, rejected := rand.New(rand.NewPCG(17, uint64(design.First))), 0
			for range draws {
				observations := make([][]float32, design.Count)
				for i := range observations {
					value := 0.0
					for range channels * times { // neighbours are alike, as in a recording
						value = 0.7*value + random.NormFloat64()
						observations[i] = append(observations[i], float32(value))
					}
				}
				test := Test{Design: design, Space: Space{Chain(channels), Chain(times)}, Method: method, Signs: []float64{1, -1}, Threshold: 2.2, Permutations: 99}
				result, err := test.Run(par.Serial{}, observations, random)
				if err != nil {
					t.Fatal(err)
				} else if slices.Min(result.P) <= 0.05 {
					rejected++
				}
			}
			// 20 are expected, with a standard deviation of 4.4.
			if t.Logf("%s, %v: %d of %d", method, design, rejected, draws); rejected < 9 || rejected > 33 {
				t.Fail()
			}
		}
	}
}

func TestDelaunayJoinsPairsInOnePlaceAndSkipsNoPointOnALine(t *testing.T) {
	got := Delaunay([][2]float64{{0, 0}, {0, 0}, {1, 0}, {2, 0}})
	if want := [][]int32{{1, 2}, {0, 2}, {0, 1, 3}, {2}}; !slices.EqualFunc(got, want, slices.Equal) {
		t.Errorf("got %v, want %v", got, want)
	}
}
