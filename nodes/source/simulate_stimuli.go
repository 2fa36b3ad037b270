package source

import (
	"fmt"

	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/numeric/seeded"
)

// stimuli names the image of each event.
type stimuli struct {
	Count int `arg:"count" min:"1" max:"1000000" doc:"Images of each label, named LABEL/1, LABEL/2 and so on, as the shapes of images are."`
}

func (m *stimuli) emit(s *scene, index int) error {
	if _, err := s.eventsOf(nil); err != nil {
		return err
	}
	unshown, random := map[string][]int{}, s.runRandom("stimuli", index)
	for i, event := range s.Events {
		if len(unshown[event.Label]) == 0 {
			unshown[event.Label] = random.Perm(m.Count)
		}
		s.Events[i].Columns = append(event.Columns, data.Field{Name: data.ImageColumn, Value: fmt.Sprintf("%s/%d", event.Label, unshown[event.Label][0]+1)})
		unshown[event.Label] = unshown[event.Label][1:]
	}
	return nil
}

// signature is a response that tells many labels apart.
type signature struct {
	site
	Low       float64 `arg:"low" above:"0" unit:"Hz" doc:"Lower edge of the band."`
	High      float64 `arg:"high" above:"0" unit:"Hz" doc:"Upper edge of the band."`
	Amplitude float64 `arg:"amplitude" min:"0" doc:"Root mean square of the wave, in the channels' unit."`
	From      float64 `arg:"from" unit:"s" doc:"Start, from the event."`
	To        float64 `arg:"to" unit:"s" doc:"End, from the event."`
}

func (g *signature) Check() error { return data.CheckInterval(g.From, g.To) }

func (g *signature) emit(s *scene, index int) error {
	events, err := s.eventsOf(nil)
	if err == nil {
		err = data.CheckBand(&g.Low, &g.High, s.Rate)
	}
	if err != nil {
		return err
	}
	return g.project(s, index, func() []float64 {
		sum, waves := make([]float64, s.Length), map[string][]float64{}
		for _, event := range events {
			if waves[event.Label] == nil {
				// It depends on the label and the band alone, so subjects, sessions and nodes with one seed share it.
				random := seeded.New(s.sim.Seed, "signature", event.Label, g.Low, g.High)
				waves[event.Label] = s.timeline().Signature(g.To-g.From, g.Low, g.High, g.Amplitude, random)
			}
			for i, value := range waves[event.Label] {
				if t := data.Sample(event.Onset+g.From, s.Rate) + i; t >= 0 && t < s.Length {
					sum[t] += value
				}
			}
		}
		return sum
	})
}

// drift is a state that changes slowly, and knows nothing of the events.
type drift struct {
	Low       float64 `arg:"low" above:"0" unit:"Hz" doc:"Lower edge of the band."`
	High      float64 `arg:"high" above:"0" unit:"Hz" doc:"Upper edge of the band."`
	Amplitude float64 `arg:"amplitude" default:"1e-5" min:"0" doc:"Standard deviation at a channel, over a long time, in the channels' unit."`
	Period    float64 `arg:"period" default:"30" min:"0.1" unit:"s" doc:"Time in which the pattern becomes a wholly new one."`
}

func (d *drift) emit(s *scene, index int) error {
	if err := data.CheckBand(&d.Low, &d.High, s.Rate); err != nil || s.Data == nil {
		return err
	}
	wave := s.timeline().Band(d.Low, d.High).Noise(s.runRandom("drift", index))
	return s.env.Parallel(s.brainChannels, func(_, channel int) error {
		s.timeline().AddDrifting(s.Data[channel], wave, d.Amplitude, d.Period, s.runRandom("drift pattern", index, channel))
		return nil
	})
}
