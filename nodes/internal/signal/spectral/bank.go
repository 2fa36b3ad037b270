package spectral

import (
	"math"
	"math/bits"
	"math/cmplx"

	"github.com/gyrus/gyrus/nodes/internal/numeric/simd"
	"github.com/gyrus/gyrus/nodes/internal/signal/dsp"
)

// Bank convolves series of one length with wavelets, through the FFT, with
// zeros beyond their ends. It is safe for concurrent use.
type Bank struct {
	length   int
	reversed []int32
	// forward and backward hold the twiddles of the pass that joins runs of n from index n on.
	forward, backward []complex64
	// spectra are in bit-reversed order, and centre the result.
	spectra [][]complex64
}

// NewBank takes wavelets that are no longer than the series.
func NewBank(wavelets []Wavelet, length int) *Bank {
	reach := 1
	for _, w := range wavelets {
		reach = max(reach, len(w)/2)
	}
	order := bits.Len(uint(length + reach - 1))
	size := 1 << order
	b := &Bank{length: length, reversed: make([]int32, size), forward: make([]complex64, size), backward: make([]complex64, size)}
	for i := 1; i < size; i++ {
		half := 1 << (bits.Len(uint(i)) - 1)
		turn := cmplx.Rect(1, -math.Pi*float64(i-half)/float64(half))
		b.reversed[i], b.forward[i], b.backward[i] = int32(bits.Reverse32(uint32(i))>>(32-order)), complex64(turn), complex64(cmplx.Conj(turn))
	}
	plan := dsp.NewFFT(size)
	for _, w := range wavelets {
		wrapped, spectrum := make([]complex128, size), make([]complex64, size)
		for i, value := range w {
			wrapped[(i-(len(w)-1)/2+size)%size] = value / complex(float64(size), 0)
		}
		plan.Forward(wrapped)
		for i, from := range b.reversed {
			spectrum[i] = complex64(wrapped[from])
		}
		b.spectra = append(b.spectra, spectrum)
	}
	return b
}

// Scratch is the memory of one call of Convolve at a time.
type Scratch struct {
	spectrum, result []simd.Complexes
	sums             []float64
}

// Convolve shows visit the result for each wavelet in turn, with a lane for each
// of up to simd.FourierLanes rows.
func (b *Bank) Convolve(s *Scratch, rows [][]float32, visit func(wavelet int, result []simd.Complexes)) {
	if len(s.spectrum) != len(b.reversed) {
		s.spectrum, s.result = make([]simd.Complexes, len(b.reversed)), make([]simd.Complexes, len(b.reversed))
	}
	clear(s.spectrum)
	for lane, row := range rows {
		if dsp.Constant(row) { // it has no waves, and its ends would seem steps
			continue
		}
		for t, value := range row {
			s.spectrum[b.reversed[t]].Re[lane] = value
		}
	}
	transform(s.spectrum, b.forward)
	for i, spectrum := range b.spectra {
		simd.GatherProducts(s.result, s.spectrum, b.reversed, spectrum)
		transform(s.result, b.backward)
		visit(i, s.result[:b.length])
	}
}

// transform takes its values in bit-reversed order. It finishes each part that
// fits the first-level cache before it joins them.
func transform(x []simd.Complexes, twiddles []complex64) {
	const cached = 256
	if half := len(x) / 2; len(x) > cached {
		transform(x[:half], twiddles)
		transform(x[half:], twiddles)
		simd.Butterflies(x, twiddles[half:2*half])
		return
	}
	for half := 1; half < len(x); half *= 2 {
		simd.Butterflies(x, twiddles[half:2*half])
	}
}
