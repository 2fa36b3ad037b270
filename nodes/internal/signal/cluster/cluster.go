// Package cluster tests maps by permutation, corrected over all their points
// (Maris and Oostenveld 2007).
package cluster

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/gyrus/gyrus/nodes/internal/numeric/par"
	"github.com/gyrus/gyrus/nodes/internal/numeric/simd"
	"github.com/gyrus/gyrus/nodes/internal/numeric/sliceops"
)

// The methods, which say what a point's score is.
const (
	// Mass is the sum of t over the point's cluster.
	Mass = "cluster"
	// TFCE is its threshold-free cluster enhancement.
	TFCE = "tfce"
	// Max is its own t.
	Max = "max"
)

// Test compares each score with the largest of every arrangement.
type Test struct {
	Design
	Space  Space
	Method string
	// Signs lists the directions that count: 1, -1 or both.
	Signs []float64
	// Threshold is the size of t that a point of a cluster exceeds.
	Threshold    float64
	Permutations int
}

// Result has a value for each point.
type Result struct {
	T, Scores, P []float64
	// LeastP is the smallest p-value that these arrangements allow.
	LeastP float64
}

// scorer is the scratch memory of one worker.
type scorer struct {
	*Test
	enhancer
	products, scores []float64
	marks            []int8
}

func (t *Test) tOf(r float64) float64 { return r * math.Sqrt(t.Freedom()/max(1-r*r, 1e-15)) }

// score gives the largest size of a score. Unless it is nil, it fills scores.
func (s *scorer) score(scores, r []float64) (largest float64) {
	switch s.Method {
	case Mass:
		s.marks = sliceops.Resize(s.marks, len(r)) // Connected has left them clear
		least := s.Threshold / math.Sqrt(s.Freedom()+s.Threshold*s.Threshold)
		for point, value := range r {
			if math.Abs(value) > least && slices.Contains(s.Signs, math.Copysign(1, value)) {
				s.marks[point] = int8(math.Copysign(1, value))
			}
		}
		s.Space.Connected(s.marks, func(points []int32) {
			mass := 0.0
			for _, point := range points {
				mass += s.tOf(r[point])
			}
			for i := 0; scores != nil && i < len(points); i++ {
				scores[points[i]] = mass
			}
			largest = max(largest, math.Abs(mass))
		})
	case TFCE:
		if scores == nil {
			s.scores = sliceops.Resize(s.scores, len(r))
			scores = s.scores
			clear(scores)
		}
		for point, value := range r {
			r[point] = s.tOf(value)
		}
		for _, sign := range s.Signs {
			s.enhance(scores, r, sign, s.Space)
		}
		largest = max(slices.Max(scores), -slices.Min(scores))
	default:
		for _, sign := range s.Signs {
			for point, value := range r {
				if largest = max(largest, sign*value); scores != nil && sign*value > 0 {
					scores[point] = s.tOf(value)
				}
			}
		}
		largest = s.tOf(largest)
	}
	return largest
}

// Run tests observations, each a map over the Space.
func (t *Test) Run(run par.Runner, observations [][]float32, random *rand.Rand) (*Result, error) {
	const batch = 48
	points, x, weights := len(observations[0]), t.normalise(observations), t.arrangements(t.Permutations, random)
	out := &Result{T: make([]float64, points), Scores: make([]float64, points), P: make([]float64, points)}
	null, scorers := make([]float64, len(weights)/t.Count), make([]scorer, run.Workers())
	err := run.Parallel((len(null)+batch-1)/batch, func(worker, part int) error {
		s, first := &scorers[worker], part*batch
		count := min(batch, len(null)-first)
		s.Test, s.products = t, sliceops.Resize(s.products, count*points)
		clear(s.products)
		simd.Gemm(simd.Dense(s.products, count, points), simd.Dense(weights[first*t.Count:], count, t.Count), simd.Dense(x, t.Count, points))
		for i := range count {
			r := s.products[i*points:][:points]
			if first+i > 0 {
				null[first+i] = s.score(nil, r)
				continue
			}
			for point, value := range r {
				out.T[point] = t.tOf(value)
			}
			null[0] = s.score(out.Scores, r)
		}
		return nil
	})
	slices.Sort(null)
	share := func(score float64) float64 {
		const rounding = 1e-9 // an arrangement's mirror image is a tie
		below, _ := slices.BinarySearch(null, math.Abs(score)*(1-rounding))
		return float64(len(null)-below) / float64(len(null))
	}
	for point, score := range out.Scores {
		out.P[point] = share(score)
	}
	out.LeastP = 1 / float64(len(null))
	if mirrored := t.oneSample() || 2*t.First == t.Count; mirrored && len(t.Signs) == 2 && len(null) <= t.Permutations {
		out.LeastP *= 2
	}
	return out, err
}
