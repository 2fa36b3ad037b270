package dsp

import (
	"math"
	"math/cmplx"
)

// Hilbert is the Hilbert transform of one length, with the results of SciPy's
// hilbert. It is safe for concurrent use.
//
// The transform is a circular convolution with a real kernel, so any length can
// be padded to a fast one. On an even length the kernel is zero at even lags
// (Kak 1970): odd samples give the even results and even ones the odd, and the
// two halves share one complex transform.
type Hilbert struct {
	n, period int
	plan      *FFT
	response  []complex128
}

// NewHilbert plans transforms of n values. Keep the plan for many transforms.
func NewHilbert(n int) *Hilbert {
	h := &Hilbert{n: n, period: n}
	if n%2 == 0 {
		h.period = n / 2
	}
	size := h.period
	if FastLength(size) != size {
		size = FastLength(2*size - 1)
	}
	h.plan, h.response = NewFFT(size), make([]complex128, size)
	for k := range h.period {
		h.response[k] = complex(h.kernel(k)/float64(size), 0)
		if k > 0 {
			h.response[size-h.period+k] = h.response[k]
		}
	}
	h.plan.Forward(h.response)
	return h
}

// kernel is the weight at lag k, or on an even length at lag 2k+1.
func (h *Hilbert) kernel(k int) float64 {
	n := float64(h.n)
	if h.n%2 == 0 {
		return 2 / (n * math.Tan(math.Pi*float64(2*k+1)/n))
	}
	half := math.Tan(math.Pi * float64(k) / (2 * n))
	if k%2 == 0 {
		return -half / n
	}
	return 1 / (n * half)
}

// Analytic returns the analytic signal of a real one of the plan's length.
func (h *Hilbert) Analytic(samples []float32) []complex128 {
	work := make([]complex128, max(h.n, h.plan.n))
	x, halved := work[:h.plan.n], h.period < h.n
	for k := range h.period {
		if halved {
			x[k] = complex(float64(samples[2*k]), float64(samples[(2*k+h.n-1)%h.n]))
		} else {
			x[k] = complex(float64(samples[k]), 0)
		}
	}
	h.plan.Forward(x)
	for k, value := range x {
		x[k] = cmplx.Conj(value * h.response[k])
	}
	h.plan.Forward(x)
	// Going backward, the results overwrite only what has been read.
	for k := h.period - 1; k >= 0; k-- {
		if value := x[k]; halved {
			work[2*k], work[2*k+1] = complex(float64(samples[2*k]), -imag(value)), complex(float64(samples[2*k+1]), real(value))
		} else {
			work[k] = complex(float64(samples[k]), real(value))
		}
	}
	return work[:h.n]
}
