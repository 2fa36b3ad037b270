package source

import (
	"math"
	"math/bits"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/gyrus/gyrus/nodes/internal/dsp"
	"github.com/gyrus/gyrus/nodes/internal/recording"
	"github.com/gyrus/gyrus/nodes/internal/simd"
)

type background struct {
	Amplitude   float64 `arg:"amplitude" default:"1e-5" min:"0" doc:"Standard deviation at each channel, in the channels' unit; with a head, its root mean square over them."`
	Exponent    float64 `arg:"exponent" default:"1" min:"0" max:"4" doc:"Power falls as 1/f to this exponent, above 0.1 Hz."`
	Sources     int     `arg:"sources" default:"16" min:"1" max:"1024" doc:"Independent sources that are mixed into the channels."`
	SensorNoise float64 `arg:"sensor_noise" default:"0.2" min:"0" doc:"White noise at each channel, as a share of amplitude."`
}

func (b background) fill(s *scene) error {
	channels := len(s.Channels)
	waves, samples := make([]float32, b.Sources*s.Length), make([]float32, channels*s.Length)
	s.Data = recording.Rows(samples, channels)
	if b.Amplitude == 0 {
		return nil
	}
	spectrum := newSpectrum(s.Length, s.Rate, func(f float64) float64 { return math.Pow(max(f, 0.1), -b.Exponent/2) })
	if err := s.env.Parallel(b.Sources, func(_, i int) error {
		for t, value := range spectrum.noise(s.runRandom("background", i)) {
			waves[i*s.Length+t] = float32(value)
		}
		return nil
	}); err != nil {
		return err
	}
	mixing, err := b.mixing(s)
	if err != nil {
		return err
	}
	simd.Gemm(simd.Dense(samples, channels, s.Length), simd.Dense(mixing, channels, b.Sources), simd.Dense(waves, b.Sources, s.Length))
	return s.env.Parallel(channels, func(_, channel int) error {
		random, row := s.runRandom("sensor", channel), s.Data[channel]
		for t := range row {
			row[t] += float32(b.Amplitude * b.SensorNoise * random.NormFloat64())
		}
		return nil
	})
}

// mixing is channels x sources.
func (b background) mixing(s *scene) ([]float32, error) {
	if s.body != nil {
		return s.corticalMixing(b.Sources, b.Amplitude)
	}
	channels := len(s.Channels)
	mixing, random, weights := make([]float32, 0, channels*b.Sources), s.subjectRandom("mixing"), make([]float64, b.Sources)
	for range channels {
		for i := range weights {
			weights[i] = random.NormFloat64()
		}
		scale := b.Amplitude / floats.Norm(weights, 2)
		for _, weight := range weights {
			mixing = append(mixing, float32(weight*scale))
		}
	}
	return mixing, nil
}

// spectrum makes Gaussian noise of unit variance with a given shape.
type spectrum struct {
	length int
	plan   *dsp.FFT
	gains  []float64 // for a transform whose size is a power of two
}

func newSpectrum(length int, rate float64, amplitudeAt func(frequency float64) float64) spectrum {
	size := 1 << bits.Len(uint(max(length, 4)-1))
	gains := make([]float64, size/2+1)
	for i := 1; i < size/2; i++ {
		gains[i] = amplitudeAt(float64(i) * rate / float64(size))
	}
	if norm := floats.Norm(gains, 2); norm > 0 {
		floats.Scale(1/(2*norm), gains)
	}
	return spectrum{length, dsp.NewFFT(size), gains}
}

func (s spectrum) noise(random *rand.Rand) []float64 {
	coefficients, wave := make([]complex128, 2*(len(s.gains)-1)), make([]float64, s.length)
	for i, gain := range s.gains {
		if gain != 0 {
			coefficients[i] = complex(gain*random.NormFloat64(), -gain*random.NormFloat64())
		}
	}
	s.plan.Forward(coefficients)
	for t := range wave {
		wave[t] = 2 * real(coefficients[t]) // the negative frequencies add the conjugate
	}
	return wave
}
