package source

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/simulation"
)

// site is embedded by sources; it says where they show.
type site struct {
	Channels  []string `arg:"channels,optional" doc:"Channels at which the source has its full amplitude."`
	Regions   []string `arg:"regions,optional" doc:"Instead of channels, with a head: regions such as \"precentral-lh\". Each has the full amplitude at the channel where it is strongest."`
	Spread    float64  `arg:"spread" default:"0.1" min:"0" doc:"Standard deviation of its weight at the other channels, drawn for each subject."`
	Variation float64  `arg:"variation" default:"0" min:"0" doc:"Standard deviation of the logarithm of its amplitude between subjects."`
}

// project adds a source's wave to the channels. The wave is not computed for
// a preview.
func (p site) project(s *scene, index int, wave func() []float64) error {
	if (len(p.Channels) == 0) == (len(p.Regions) == 0) {
		return engine.Errorf("a source needs either channels or regions").Fix("Set one of them.")
	} else if len(p.Regions) > 0 {
		return p.radiate(s, index, wave)
	}
	own, err := data.FindChannels(&s.Info, "channels", p.Channels)
	if s.planted = append(s.planted, own...); err != nil || s.Data == nil {
		return err
	}
	random, weights := s.subjectRandom("pattern", index), make([]float64, len(s.Channels))
	gain := math.Exp(p.Variation * random.NormFloat64())
	for i := range s.brainChannels {
		weights[i] = gain * p.Spread * random.NormFloat64()
	}
	for _, channel := range own {
		weights[channel] = gain
	}
	return s.add(weights, wave())
}

// radiate is project for a source on the cortex.
func (p site) radiate(s *scene, index int, wave func() []float64) error {
	if s.body == nil {
		return engine.BadArg("regions", "regions need a head").Fix("Add the block head { }.")
	}
	centres, err := middles(p.Regions)
	if err != nil || s.Data == nil {
		return err
	}
	weights, err := s.body.PatchPattern(s.env, centres, s.sim.Head.Extent)
	if err != nil {
		return err
	}
	floats.Scale(math.Exp(p.Variation*s.subjectRandom("pattern", index).NormFloat64()), weights)
	return s.add(weights, wave())
}

// add adds a wave to the first channels, with a weight for each.
func (s *scene) add(weights, wave []float64) error {
	return s.env.Parallel(len(weights), func(_, channel int) error {
		row, weight := s.Data[channel][:len(wave)], weights[channel]
		for t, value := range wave {
			row[t] += float32(weight * value)
		}
		return nil
	})
}

type rhythm struct {
	site
	Low       float64  `arg:"low" above:"0" unit:"Hz" doc:"Lower edge of the band."`
	High      float64  `arg:"high" above:"0" unit:"Hz" doc:"Upper edge of the band."`
	Amplitude float64  `arg:"amplitude" default:"1e-5" min:"0" doc:"Standard deviation at rest, in the channels' unit."`
	Changes   []change `block:"change" doc:"A change of power or regularity after some events."`
}

type change struct {
	Events     []string `arg:"events,optional" doc:"Labels of the events; all by default."`
	From       float64  `arg:"from" unit:"s" doc:"Start, from the event."`
	To         float64  `arg:"to" unit:"s" doc:"End, from the event."`
	Power      float64  `arg:"power" default:"1" min:"0" doc:"Power as a multiple of that at rest: 0.5 is an ERD of 50 %, and 1 is no effect."`
	Regularity float64  `arg:"regularity" default:"0" min:"0" max:"1" doc:"How far the envelope is evened out, at the same mean power: 1 makes it constant, and 0 is no effect."`
}

func (c *change) Check() error { return data.CheckInterval(c.From, c.To) }

func (r *rhythm) emit(s *scene, index int) error {
	if err := data.CheckBand(&r.Low, &r.High, s.Rate); err != nil {
		return err
	}
	var changes []simulation.Change
	for i, c := range r.Changes {
		events, err := s.eventsOf(c.Events)
		if err != nil {
			return engine.Within(fmt.Sprintf("change[%d]", i), err)
		}
		for _, event := range events {
			changes = append(changes, simulation.Change{From: event.Onset + c.From, To: event.Onset + c.To, Power: c.Power, Regularity: c.Regularity})
		}
	}
	return r.project(s, index, func() []float64 {
		wave := s.timeline().Band(r.Low, r.High).Noise(s.runRandom("rhythm", index))
		s.timeline().Modulate(wave, changes)
		for t := range wave {
			wave[t] *= r.Amplitude
		}
		return wave
	})
}

type evoked struct {
	site
	Events    []string `arg:"events,optional" doc:"Labels of the events; all by default."`
	Amplitude float64  `arg:"amplitude" doc:"Height of the peak, with its sign, in the channels' unit."`
	Latency   float64  `arg:"latency" unit:"s" doc:"Time of the peak, from the event."`
	Width     float64  `arg:"width" default:"0.03" above:"0" unit:"s" doc:"Standard deviation of its Gaussian envelope."`
	Frequency float64  `arg:"frequency" default:"0" min:"0" unit:"Hz" doc:"Frequency of a phase-locked oscillation under the envelope; 0 gives one hump."`
	Jitter    float64  `arg:"jitter" default:"0" min:"0" unit:"s" doc:"Most that is added at random to the latency in a trial."`
}

func (e *evoked) emit(s *scene, index int) error {
	events, err := s.eventsOf(e.Events)
	if err != nil {
		return err
	}
	return e.project(s, index, func() []float64 {
		wave, random := make([]float64, s.Length), s.runRandom("evoked", index)
		for _, event := range events {
			peak := event.Onset + e.Latency + e.Jitter*random.Float64()
			s.timeline().AddBurst(wave, e.Amplitude, peak, e.Width, e.Frequency)
		}
		return wave
	})
}
