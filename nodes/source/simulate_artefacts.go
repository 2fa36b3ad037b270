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

func (b *blinks) emit(s *scene, index int) error {
	wave := func(height float64) []float64 {
		return s.timeline().Blinks(b.Interval, height, s.runRandom("blinks", index))
	}
	if len(b.Channels)+len(b.Regions) > 0 {
		return b.project(s, index, func() []float64 { return wave(b.Amplitude) })
	}
	eyes := organ{"EOG", recording.EOG, b.Amplitude, 200e-6, r3.Vec{Y: 0.08, Z: -0.05}, r3.Vec{Y: 0.5, Z: 1}}
	return eyes.emit(s, func() []float64 { return wave(1) })
}

type heartbeats struct {
	Amplitude float64 `arg:"amplitude" doc:"Height of the R wave at the channel where it is strongest, in the channels' unit."`
	Interval  float64 `arg:"interval" default:"0.9" min:"0.4" unit:"s" doc:"Mean time between beats."`
}

func (h *heartbeats) emit(s *scene, index int) error {
	heart := organ{"ECG", recording.ECG, h.Amplitude, 1e-3, r3.Vec{X: -0.03, Y: 0.04, Z: -0.35}, r3.Vec{X: -1, Y: 0.5, Z: -0.7}}
	return heart.emit(s, func() []float64 { return s.timeline().Heartbeats(h.Interval, s.runRandom("heartbeats", index)) })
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
	var weights []float64
	if s.body != nil {
		weights = s.body.FreeSpacePattern(a.origin, a.moment)
	} else {
		random := s.subjectRandom("artefact", a.name)
		for range s.brainChannels {
			weights = append(weights, random.NormFloat64())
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
