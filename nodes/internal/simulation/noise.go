// Package simulation generates the waves, noise and head behind `simulate`.
// Every draw comes from a generator that the caller passes.
package simulation

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/gyrus/gyrus/nodes/internal/signal/dsp"
)

// Timeline is the length of a recording in samples, and its rate in Hz.
type Timeline struct {
	Length int
	Rate   float64
}

func (l Timeline) sample(seconds float64) int { return int(math.RoundToEven(seconds * l.Rate)) }

// PowerLaw has power that falls as 1/f to an exponent, above 0.1 Hz.
func (l Timeline) PowerLaw(exponent float64) Spectrum {
	return newSpectrum(l.Length, l.Rate, func(f float64) float64 { return math.Pow(max(f, 0.1), -exponent/2) })
}

// Band is flat from low to high.
func (l Timeline) Band(low, high float64) Spectrum {
	return newSpectrum(l.Length, l.Rate, func(f float64) float64 {
		if f < low || f > high {
			return 0
		}
		return 1
	})
}

// Spectrum makes Gaussian noise of unit variance with a given shape.
type Spectrum struct {
	length int
	gains  []float64 // for a transform whose size is a power of two
}

func newSpectrum(length int, rate float64, amplitudeAt func(frequency float64) float64) Spectrum {
	size := 1 << bits.Len(uint(max(length, 4)-1))
	gains := make([]float64, size/2+1)
	for i := 1; i < size/2; i++ {
		gains[i] = amplitudeAt(float64(i) * rate / float64(size))
	}
	if norm := floats.Norm(gains, 2); norm > 0 {
		floats.Scale(1/(2*norm), gains)
	}
	return Spectrum{length, gains}
}

// transform is a plan with room for its values.
type transform struct {
	plan   *dsp.FFT
	values []complex128
}

// transforms are kept between series, since planning one costs more than running it.
var transforms sync.Pool

func clearedTransform(size int) *transform {
	if kept, ok := transforms.Get().(*transform); ok && len(kept.values) == size {
		clear(kept.values)
		return kept
	}
	return &transform{dsp.NewFFT(size), make([]complex128, size)}
}

// Noise draws one series.
func (s Spectrum) Noise(random *rand.Rand) []float64 {
	fourier := clearedTransform(2 * (len(s.gains) - 1))
	defer transforms.Put(fourier)
	coefficients, wave := fourier.values, make([]float64, s.length)
	for i, gain := range s.gains {
		if gain != 0 {
			coefficients[i] = complex(gain*random.NormFloat64(), -gain*random.NormFloat64())
		}
	}
	fourier.plan.Forward(coefficients)
	for t := range wave {
		wave[t] = 2 * real(coefficients[t]) // the negative frequencies add the conjugate
	}
	return wave
}

// RandomMixing is channels x sources, and gives each channel the same amplitude.
func RandomMixing(channels, sources int, amplitude float64, random *rand.Rand) []float32 {
	mixing, weights := make([]float32, 0, channels*sources), make([]float64, sources)
	for range channels {
		for i := range weights {
			weights[i] = random.NormFloat64()
		}
		scale := amplitude / floats.Norm(weights, 2)
		for _, weight := range weights {
			mixing = append(mixing, float32(weight*scale))
		}
	}
	return mixing
}
