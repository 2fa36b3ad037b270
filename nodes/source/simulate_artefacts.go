package source

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

type blinks struct {
	site
	Amplitude float64 `arg:"amplitude" default:"1e-4" doc:"Height of a blink, in the channels' unit."`
	Interval  float64 `arg:"interval" default:"4" min:"0.5" unit:"s" doc:"Mean time between blinks."`
}

func (b *blinks) wave(s *scene, index int, amplitude float64) []float64 {
	const length = 0.3 // seconds
	wave, random, samples := make([]float64, s.Length), s.runRandom("blinks", index), data.Sample(length, s.Rate)
	for onset := 0.0; onset < float64(s.Length)/s.Rate; {
		onset += length + (b.Interval-length)*random.ExpFloat64()
		for i, t := 0, data.Sample(onset, s.Rate); i < samples && t+i < s.Length; i++ {
			wave[t+i] = amplitude * (1 - math.Cos(2*math.Pi*float64(i)/float64(samples))) / 2
		}
	}
	return wave
}

func (b *blinks) emit(s *scene, index int) error {
	if len(b.Channels)+len(b.Regions) > 0 {
		return b.project(s, index, func() []float64 { return b.wave(s, index, b.Amplitude) })
	}
	eyes := organ{"EOG", recording.EOG, b.Amplitude, 200e-6, r3.Vec{Y: 0.08, Z: -0.05}, r3.Vec{Y: 0.5, Z: 1}}
	return eyes.emit(s, func() []float64 { return b.wave(s, index, 1) })
}

type heartbeats struct {
	Amplitude float64 `arg:"amplitude" doc:"Height of the R wave at the channel where it is strongest, in the channels' unit."`
	Interval  float64 `arg:"interval" default:"0.9" min:"0.4" unit:"s" doc:"Mean time between beats."`
}

// beat is the P, Q, R, S and T waves as Gaussians, in seconds.
var beat = []struct{ lag, width, height float64 }{{-0.16, 0.025, 0.1}, {-0.025, 0.01, -0.15}, {0, 0.012, 1}, {0.028, 0.01, -0.25}, {0.25, 0.05, 0.2}}

func (h *heartbeats) emit(s *scene, index int) error {
	heart := organ{"ECG", recording.ECG, h.Amplitude, 1e-3, r3.Vec{X: -0.03, Y: 0.04, Z: -0.35}, r3.Vec{X: -1, Y: 0.5, Z: -0.7}}
	return heart.emit(s, func() []float64 {
		wave, random := make([]float64, s.Length), s.runRandom("heartbeats", index)
		for peak := h.Interval / 2; peak*s.Rate < float64(s.Length); peak += h.Interval * (0.92 + 0.16*random.Float64()) {
			for _, part := range beat {
				middle := peak + part.lag
				for t := max(0, data.Sample(middle-5*part.width, s.Rate)); t < min(s.Length, data.Sample(middle+5*part.width, s.Rate)); t++ {
					lag := (float64(t)/s.Rate - middle) / part.width
					wave[t] += part.height * math.Exp(-lag*lag/2)
				}
			}
		}
		return wave
	})
}

// organ is a source outside the brain, with a channel of its own.
type organ struct {
	name, channelType string
	// amplitude is that at the strongest sensor, and volts that at its own channel.
	amplitude, volts float64
	// origin is measured from the head's centre.
	origin, moment r3.Vec
}

// pattern is the field of a dipole in free space, or without a head a random one.
func (a organ) pattern(s *scene) []float64 {
	weights, random := make([]float64, s.brainChannels), s.subjectRandom("artefact", a.name)
	for i := range weights {
		if s.body == nil {
			weights[i] = random.NormFloat64()
			continue
		}
		origin := r3.Add(a.origin, s.body.sphere.Centre)
		falloff := func(at r3.Vec) r3.Vec { gap := r3.Sub(at, origin); return r3.Scale(math.Pow(r3.Norm(gap), -3), gap) }
		if electrodes := s.body.sensors.Electrodes; len(electrodes) > 0 {
			weights[i] = r3.Dot(a.moment, falloff(electrodes[i]))
			continue
		}
		coil := s.body.sensors.Coils[i]
		for k, point := range coil.Points {
			weights[i] += coil.Weights[k] * r3.Dot(coil.Normal, r3.Cross(a.moment, falloff(point)))
		}
	}
	floats.Scale(a.amplitude/floats.Norm(weights, math.Inf(1)), weights)
	return weights
}

func (a organ) emit(s *scene, unitWave func() []float64) error {
	if len(s.Where(func(c data.Channel) bool { return c.Name == a.name })) > 0 {
		return engine.Errorf("there is already a channel called %s", a.name).Fix("Use this block once, and give no other channel that name.")
	}
	if s.Channels = append(s.Channels, data.Channel{Name: a.name, Type: a.channelType, Unit: "V"}); s.Data == nil {
		return nil
	}
	wave, own, random := unitWave(), make([]float32, s.Length), s.runRandom("artefact", a.name)
	for t, value := range wave {
		own[t] = float32(a.volts * (value + 0.02*random.NormFloat64()))
	}
	s.Data = append(s.Data, own)
	return s.add(a.pattern(s), wave)
}
