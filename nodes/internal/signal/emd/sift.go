// Package emd is empirical mode decomposition (Huang et al. 1998) and its
// ensemble form (Wu and Huang 2009), with the ends and splines of libeemd
// (Luukko et al. 2016) and a fixed number of sifts.
package emd

import "github.com/gyrus/gyrus/nodes/internal/numeric/simd"

// sifter holds the scratch space for one series at a time.
type sifter[T simd.Float] struct {
	upper, lower simd.Envelope[T]
	spline       spline[T]
	mode, rest   []T
}

// decompose takes modes out of s.rest one by one, and adds each to its part of sum.
func (s *sifter[T]) decompose(sum []float64, sifts int) {
	for n := len(s.rest); len(sum) > 0; sum = sum[n:] {
		s.mode = append(s.mode[:0], s.rest...)
		for range sifts {
			simd.FindExtrema(&s.upper, &s.lower, s.mode)
			extendEnds(&s.upper, 1)
			extendEnds(&s.lower, -1)
			s.spline.fit(&s.upper)
			s.spline.fit(&s.lower)
			simd.SubtractMean(s.mode, &s.upper, &s.lower)
		}
		s.moveMode(sum[:n])
	}
}

// moveMode takes the mode from the rest, and adds it to sum.
func (s *sifter[T]) moveMode(sum []float64) {
	if single, ok := any(s).(*sifter[float32]); ok {
		simd.Sub(single.rest, single.rest, single.mode)
		simd.AddScaled(sum, 1, single.mode)
		return
	}
	for t, value := range s.mode {
		s.rest[t] -= value
		sum[t] += float64(value)
	}
}

// extendEnds moves an end knot outward, up for side 1 and down for side -1,
// to the line through the two nearest extrema.
func extendEnds[T simd.Float](e *simd.Envelope[T], side T) {
	if n := len(e.At); n >= 4 {
		for _, knots := range [2][3]int{{0, 1, 2}, {n - 1, n - 2, n - 3}} {
			end, near, far := knots[0], knots[1], knots[2]
			if line := e.Y[near] + (e.Y[far]-e.Y[near])*T(e.At[end]-e.At[near])/T(e.At[far]-e.At[near]); side*line > side*e.Y[end] {
				e.Y[end] = line
			}
		}
	}
}
