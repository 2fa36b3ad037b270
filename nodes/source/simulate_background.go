package source

import (
	"github.com/gyrus/gyrus/nodes/internal/numeric/simd"
	"github.com/gyrus/gyrus/nodes/internal/recording"
	"github.com/gyrus/gyrus/nodes/internal/simulation"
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
	spectrum := s.timeline().PowerLaw(b.Exponent)
	if err := s.env.Parallel(b.Sources, func(_, i int) error {
		for t, value := range spectrum.Noise(s.runRandom("background", i)) {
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
		return s.body.CorticalMixing(s.env, b.Sources, b.Amplitude, s.subjectRandom("dipoles"))
	}
	return simulation.RandomMixing(len(s.Channels), b.Sources, b.Amplitude, s.subjectRandom("mixing")), nil
}
