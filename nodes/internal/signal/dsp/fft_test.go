package dsp

import (
	"math/cmplx"
	"slices"
	"testing"

	"gonum.org/v1/gonum/dsp/fourier"
)

func TestFFTEqualsGonumOnEveryLength(t *testing.T) {
	lengths := []int{1009, 4800, 2 * 3 * 5 * 7 * 11}
	for n := 1; n <= 130; n++ {
		lengths = append(lengths, n)
	}
	for _, n := range lengths {
		x, samples := make([]complex128, n), testSignal(2*n)
		for i := range x {
			x[i] = complex(float64(samples[i]-350), float64(samples[n+i]-350))
		}
		got, want, plan := slices.Clone(x), fourier.NewCmplxFFT(n).Coefficients(nil, x), NewFFT(n)
		near := func(a, b complex128) bool { return cmplx.Abs(a-b) < 1e-10*float64(n) }
		if plan.Forward(got); !slices.EqualFunc(got, want, near) {
			t.Errorf("the transform of %d values differs", n)
		}
		if plan.Inverse(got); !slices.EqualFunc(got, x, near) {
			t.Errorf("%d values do not come back", n)
		}
	}
}
