// Package emd is empirical mode decomposition (Huang et al. 1998) and its
// ensemble form (Wu and Huang 2009), with the ends and splines of libeemd
// (Luukko et al. 2016) and a fixed number of sifts.
package emd

import (
	"math/bits"

	"github.com/gyrus/gyrus/nodes/internal/numeric/simd"
	"github.com/gyrus/gyrus/nodes/internal/numeric/sliceops"
)

// sifter holds the scratch space for one series at a time.
type sifter[T simd.Float] struct {
	rising, falling []uint64
	maxima, minima  []knot
	spline          spline[T]
	upper, lower    []T
	mode, rest      []T
}

// decompose takes modes out of s.rest one by one, and hands each to emit.
func (s *sifter[T]) decompose(modes, sifts int, emit func(mode int, values []T)) {
	n := len(s.rest)
	s.upper, s.lower = sliceops.Resize(s.upper, n+simd.CubicOverrun), sliceops.Resize(s.lower, n+simd.CubicOverrun)
	for mode := range modes {
		s.mode = append(s.mode[:0], s.rest...)
		for range sifts {
			s.findExtrema(s.mode)
			simd.Cubics(s.upper, s.spline.through(s.maxima))
			simd.Cubics(s.lower, s.spline.through(s.minima))
			simd.SubtractMean(s.mode, s.upper, s.lower)
		}
		simd.SubtractMean(s.rest, s.mode, s.mode)
		emit(mode, s.mode)
	}
}

// findExtrema lists the knots of both envelopes: the slope reversals, with a
// plateau counting once at its centre, and both ends.
func (s *sifter[T]) findExtrema(x []T) {
	steps := len(x) - 1
	s.rising, s.falling = sliceops.Resize(s.rising, (steps+63)/64), sliceops.Resize(s.falling, (steps+63)/64)
	simd.Slopes(s.rising, s.falling, x)
	first := knot{0, float64(x[0])}
	maxima, minima := append(s.maxima[:0], first), append(s.minima[:0], first)
	var rose, fell uint64 // whether the last step that was not flat did
	flat := 0
	for word, rising := range s.rising {
		falling, base := s.falling[word], 64*word
		if flat == 0 && rising|falling == ^uint64(0) {
			maxima = appendKnots(maxima, x, base, falling&(rising<<1|rose))
			minima = appendKnots(minima, x, base, rising&(falling<<1|fell))
			rose, fell = rising>>63, falling>>63
			continue
		}
		for i := base; i < min(base+64, steps); i++ {
			up, down := rising>>(i-base)&1, falling>>(i-base)&1
			switch turn := (knot{float64(i) - float64(flat)/2, float64(x[i])}); {
			case up|down == 0:
				flat++
				continue
			case rose&down != 0:
				maxima = append(maxima, turn)
			case fell&up != 0:
				minima = append(minima, turn)
			}
			rose, fell, flat = up, down, 0
		}
	}
	last := knot{float64(steps), float64(x[steps])}
	s.maxima, s.minima = extendEnds(append(maxima, last), 1), extendEnds(append(minima, last), -1)
}

func appendKnots[T simd.Float](knots []knot, x []T, base int, marks uint64) []knot {
	for ; marks != 0; marks &= marks - 1 {
		i := base + bits.TrailingZeros64(marks)
		knots = append(knots, knot{float64(i), float64(x[i])})
	}
	return knots
}

// extendEnds moves an end knot outward, up for side 1 and down for side -1,
// to the line through the two nearest extrema.
func extendEnds(knots []knot, side float64) []knot {
	if n := len(knots); n >= 4 {
		for _, at := range [2][3]int{{0, 1, 2}, {n - 1, n - 2, n - 3}} {
			end, near, far := &knots[at[0]], knots[at[1]], knots[at[2]]
			if line := near.y + (far.y-near.y)*(end.x-near.x)/(far.x-near.x); side*line > side*end.y {
				end.y = line
			}
		}
	}
	return knots
}
