package cluster

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat/combin"
)

// Design compares the first observations with the others by Student's t, or,
// if First counts them all, their mean with 0.
type Design struct{ Count, First int }

func (d Design) oneSample() bool { return d.First == d.Count }

// Freedom is the degrees of freedom of t.
func (d Design) Freedom() float64 {
	if d.oneSample() {
		return float64(d.Count - 1)
	}
	return float64(d.Count - 2)
}

// normalise gives observations x points, each point scaled so that its product
// with an arrangement is a correlation r, and t = r √(df / (1 - r²)). A point
// that is the same in all observations, or not finite, has r = 0.
func (d Design) normalise(observations [][]float32) []float64 {
	points := len(observations[0])
	x, means, squares, varies := make([]float64, d.Count*points), make([]float64, points), make([]float64, points), make([]bool, points)
	for _, row := range observations {
		for p, value := range row {
			if varies[p] = varies[p] || value != observations[0][p]; !d.oneSample() {
				means[p] += float64(value) / float64(d.Count)
			}
		}
	}
	for i, row := range observations {
		for p, value := range row {
			x[i*points+p] = float64(value) - means[p]
			squares[p] += x[i*points+p] * x[i*points+p]
		}
	}
	for row := range slices.Chunk(x, points) {
		for p, square := range squares {
			if row[p] /= math.Sqrt(square); !varies[p] || !(square < math.Inf(1)) {
				row[p] = 0
			}
		}
	}
	return x
}

// arrangements gives rows of weights of unit length, the observed one first:
// all that there are, or else limit random ones beside it.
func (d Design) arrangements(limit int, random *rand.Rand) (weights []float64) {
	n, first := float64(d.Count), float64(d.First)
	in, out := math.Sqrt((n-first)/(n*first)), -math.Sqrt(first/(n*(n-first)))
	if d.oneSample() {
		in, out = 1/math.Sqrt(n), -1/math.Sqrt(n)
	}
	add := func(isIn func(i int) bool) {
		for i := range d.Count {
			if isIn(i) {
				weights = append(weights, in)
			} else {
				weights = append(weights, out)
			}
		}
	}
	switch {
	case d.oneSample() && math.Exp2(n) <= float64(limit):
		for flipped := range 1 << d.Count {
			add(func(i int) bool { return flipped>>i&1 == 0 })
		}
	case !d.oneSample() && combin.GeneralizedBinomial(n, first) <= float64(limit):
		for _, chosen := range combin.Combinations(d.Count, d.First) {
			add(func(i int) bool { return slices.Contains(chosen, i) })
		}
	default:
		add(func(i int) bool { return i < d.First })
		for range limit {
			order := random.Perm(d.Count)
			add(func(i int) bool { return d.oneSample() && random.IntN(2) == 0 || !d.oneSample() && order[i] < d.First })
		}
	}
	return weights
}
