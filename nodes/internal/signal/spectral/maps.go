package spectral

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/gyrus/gyrus/nodes/internal/numeric/linalg"
	"github.com/gyrus/gyrus/nodes/internal/numeric/simd"
)

// Maps turns trials of one channel into maps of frequency x time. The Bank
// holds each frequency's Tapers in turn, and one in Step samples is kept.
type Maps struct {
	*Bank
	Tapers, Step int
}

func (m Maps) times() int { return (m.length + m.Step - 1) / m.Step }

// Power adds each trial's map to a row of dst.
func (m Maps) Power(s *Scratch, dst, trials [][]float32) {
	times, share := m.times(), 1/float32(m.Tapers)
	for first := 0; first < len(trials); first += simd.FourierLanes {
		group := trials[first:min(len(trials), first+simd.FourierLanes)]
		m.Convolve(s, group, func(wavelet int, result []simd.Complexes) {
			for lane := range group {
				row := dst[first+lane][wavelet/m.Tapers*times:][:times]
				for t := range row {
					z := &result[t*m.Step]
					row[t] += share * (z.Re[lane]*z.Re[lane] + z.Im[lane]*z.Im[lane])
				}
			}
		})
	}
}

// MeanPower gives the mean of the trials' maps.
func (m Maps) MeanPower(s *Scratch, dst []float32, trials [][]float32) {
	s.sums = linalg.Zeros(s.sums, len(dst))
	times, sums := m.times(), s.sums
	for group := range slices.Chunk(trials, simd.FourierLanes) {
		m.Convolve(s, group, func(wavelet int, result []simd.Complexes) {
			row := sums[wavelet/m.Tapers*times:][:times]
			for t := range row {
				var sum float32 // lanes without a trial hold zeros
				z := &result[t*m.Step]
				for lane := range simd.FourierLanes {
					sum += z.Re[lane]*z.Re[lane] + z.Im[lane]*z.Im[lane]
				}
				row[t] += float64(sum)
			}
		})
	}
	for i, sum := range sums {
		dst[i] = float32(sum / float64(len(trials)*m.Tapers))
	}
}

// Coherence adds to dst the length of the mean of the trials' unit phase
// vectors, averaged over tapers. It is NaN where a trial has no power.
func (m Maps) Coherence(s *Scratch, dst []float32, trials [][]float32) {
	times, sums := m.times(), make([]complex128, len(dst)*m.Tapers)
	for group := range slices.Chunk(trials, simd.FourierLanes) {
		m.Convolve(s, group, func(wavelet int, result []simd.Complexes) {
			for t := range times {
				for lane := range group {
					re, im := float64(result[t*m.Step].Re[lane]), float64(result[t*m.Step].Im[lane])
					scale := 1 / math.Sqrt(re*re+im*im)
					sums[wavelet*times+t] += complex(re*scale, im*scale)
				}
			}
		})
	}
	for i, sum := range sums {
		dst[i/times/m.Tapers*times+i%times] += float32(cmplx.Abs(sum) / float64(len(trials)*m.Tapers))
	}
}
