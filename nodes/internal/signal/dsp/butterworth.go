// Package dsp filters, resamples and transforms plain slices.
package dsp

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"github.com/gyrus/gyrus/nodes/internal/numeric/simd"
)

// Cascade is an IIR filter in second-order sections.
type Cascade []simd.Section

// Butterworth designs a band-pass between low and high, in Hz. With low = 0 it
// is a low-pass, with high = 0 a high-pass. The analogue prototype has the
// given order and is mapped by the bilinear transform, as in SciPy's butter.
func Butterworth(order int, low, high, rate float64) Cascade {
	warp := func(f float64) complex128 { return complex(math.Tan(math.Pi*f/rate), 0) }
	lo, hi := warp(low), warp(high)
	var cascade Cascade
	// add makes a section from two analogue poles, with unit gain where the
	// whole filter has it. A first-order section has only p.
	add := func(numerator [3]float64, p, q complex128, firstOrder bool) {
		p, q = (1+p)/(1-p), (1+q)/(1-q)
		if firstOrder {
			q = 0
		}
		s := simd.Section{B0: numerator[0], B1: numerator[1], B2: numerator[2], A1: -real(p + q), A2: real(p * q)}
		z := cmplx.Rect(1, -2*math.Atan(real(cmplx.Sqrt(lo*hi))))
		if high == 0 {
			z = -1
		}
		at := func(a, b, c float64) float64 { return cmplx.Abs(complex(a, 0) + z*(complex(b, 0)+z*complex(c, 0))) }
		gain := at(1, s.A1, s.A2) / at(s.B0, s.B1, s.B2)
		s.B0, s.B1, s.B2 = s.B0*gain, s.B1*gain, s.B2*gain
		cascade = append(cascade, s)
	}
	for k := range (order + 1) / 2 {
		pole, isReal := cmplx.Rect(1, math.Pi*float64(2*k+1+order)/float64(2*order)), 2*k+1 == order
		switch {
		case low == 0 && isReal:
			add([3]float64{1, 1, 0}, -hi, 0, true)
		case low == 0:
			add([3]float64{1, 2, 1}, hi*pole, cmplx.Conj(hi*pole), false)
		case high == 0 && isReal:
			add([3]float64{1, -1, 0}, -lo, 0, true)
		case high == 0:
			add([3]float64{1, -2, 1}, lo/pole, cmplx.Conj(lo/pole), false)
		default:
			centre := pole * (hi - lo) / 2
			spread := cmplx.Sqrt(centre*centre - lo*hi)
			if isReal {
				add([3]float64{1, 0, -1}, centre+spread, centre-spread, false)
			} else {
				add([3]float64{1, 0, -1}, centre+spread, cmplx.Conj(centre+spread), false)
				add([3]float64{1, 0, -1}, centre-spread, cmplx.Conj(centre-spread), false)
			}
		}
	}
	// The sharpest sections go last, which keeps intermediate values small.
	slices.SortStableFunc(cascade, func(a, b simd.Section) int { return cmp.Compare(a.A2, b.A2) })
	return cascade
}
