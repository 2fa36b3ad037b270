package dsp

import (
	"math"

	"github.com/gyrus/gyrus/nodes/internal/numeric/par"
)

// FIR is a symmetric filter with an odd number of taps.
type FIR []float64

// hammingWidth is the transition width of a Hamming window, times its duration.
const hammingWidth = 3.3

// WindowedSinc passes low to high, in Hz; either may be 0. Each transition
// lies outside the band. With transition = 0 it is a quarter of its edge and
// at least 2 Hz, as in MNE. None reaches past 0 Hz or half the rate.
func WindowedSinc(low, high, transition, rate float64) FIR {
	width := func(edge, room float64) float64 {
		if transition > 0 {
			return min(transition, room)
		}
		return min(max(edge/4, 2), room)
	}
	passed, stopped := FIR{1}, FIR{0}
	if high > 0 {
		w := width(high, rate/2-high)
		passed = lowPass((high+w/2)/rate, w/rate)
	}
	if low > 0 {
		w := width(low, low)
		stopped = lowPass((low-w/2)/rate, w/rate)
	}
	taps := make(FIR, max(len(passed), len(stopped)))
	copy(taps[(len(taps)-len(passed))/2:], passed)
	for i, tap := range stopped {
		taps[(len(taps)-len(stopped))/2+i] -= tap
	}
	return taps
}

// lowPass takes frequencies in cycles per sample.
func lowPass(cutoff, width float64) FIR {
	const mostTaps = 1 << 23 // hours of signal; a longer filter would only exhaust memory
	taps, sum := make(FIR, int(min(math.RoundToEven(hammingWidth/width), mostTaps))|1), 0.0
	half := len(taps) / 2
	for i := range taps {
		taps[i] = sinc(2*cutoff*float64(i-half)) * (0.54 + 0.46*math.Cos(math.Pi*float64(i-half)/float64(half)))
		sum += taps[i]
	}
	for i := range taps {
		taps[i] /= sum
	}
	return taps
}

// Settling is the number of samples in which the filter's response ends.
func (f FIR) Settling() int { return len(f) - 1 }

// ZeroPhase centres the filter on each sample. Rows of equal length are
// extended by turning them about their end points, as far as they go.
func (f FIR) ZeroPhase(run par.Runner, dst, src [][]float32) error {
	return f.convolve(run, dst, src, len(f)/2, func(row []float32, at int) float64 {
		last := len(row) - 1
		if at < 0 {
			return 2*float64(row[0]) - float64(row[min(-at, last)])
		}
		return 2*float64(row[last]) - float64(row[max(2*last-at, 0)])
	})
}

// Causal uses no later sample, and so delays by half the filter's length. The
// first sample stands for all before it.
func (f FIR) Causal(run par.Runner, dst, src [][]float32) error {
	return f.convolve(run, dst, src, 0, func(row []float32, at int) float64 { return float64(row[max(0, min(at, len(row)-1))]) })
}

// convolve works by overlap-save, on two blocks of a row at once: one as the
// real part and one as the imaginary.
func (f FIR) convolve(run par.Runner, dst, src [][]float32, lead int, outside func(row []float32, at int) float64) error {
	if len(src) == 0 {
		return nil
	}
	n, overlap := len(src[0]), len(f)-1
	size := FastLength(min(8*len(f), overlap+n/2+1))
	plan, response, step := NewFFT(size), make([]complex128, size), size-overlap
	for i, tap := range f {
		response[i] = complex(tap, 0)
	}
	plan.Forward(response)
	return run.Parallel(len(src), func(_, i int) error {
		row, block := src[i], make([]complex128, size)
		sample := func(at int) float64 {
			if at < 0 || at >= n {
				return outside(row, at)
			}
			return float64(row[at])
		}
		for start := 0; start < n; start += 2 * step {
			for j := range block {
				at := start + lead - overlap + j
				block[j] = complex(sample(at), sample(at+step))
			}
			plan.Forward(block)
			for j := range block {
				block[j] *= response[j]
			}
			plan.Inverse(block)
			for j, value := range block[overlap:][:min(step, n-start)] {
				if dst[i][start+j] = float32(real(value)); start+step+j < n {
					dst[i][start+step+j] = float32(imag(value))
				}
			}
		}
		return nil
	})
}
