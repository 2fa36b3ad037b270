package source

import (
	"math/rand/v2"
	"slices"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
)

type schedule struct {
	Labels   []string `arg:"labels" doc:"Labels of the events."`
	Trials   int      `arg:"trials" default:"20" min:"1" max:"1000000" doc:"Events of each label in a run."`
	Interval float64  `arg:"interval" default:"5" above:"0" unit:"s" doc:"Least time between two events, and before the first and after the last."`
	Jitter   float64  `arg:"jitter" default:"0" min:"0" unit:"s" doc:"Most that is added at random to an interval."`
	Order    string   `arg:"order" default:"random" choices:"random,alternating,blocks" doc:"Order of the labels; blocks puts all events of a label together."`
}

func (s *schedule) Check() error {
	if len(s.Labels) == 0 {
		return engine.BadArg("labels", "labels is empty").Fix("Name at least one.")
	}
	return nil
}

func (s *schedule) end() float64 {
	return float64(len(s.Labels)*s.Trials)*(s.Interval+s.Jitter) + s.Interval
}

func (s *schedule) draw(random *rand.Rand, rate float64) []data.Event {
	labels := slices.Repeat(s.Labels, s.Trials)
	switch s.Order {
	case "random":
		random.Shuffle(len(labels), func(i, j int) { labels[i], labels[j] = labels[j], labels[i] })
	case "blocks":
		for i := range labels {
			labels[i] = s.Labels[i/s.Trials]
		}
	}
	events, onset := make([]data.Event, len(labels)), 0.0
	for i, label := range labels {
		onset += s.Interval + s.Jitter*random.Float64()
		events[i] = data.Event{Onset: float64(data.Sample(onset, rate)) / rate, Label: label}
	}
	return events
}

// eventsOf lists the scene's events with the given labels; with none, all.
func (s *scene) eventsOf(labels []string) ([]data.Event, error) {
	if s.sim.Events == nil {
		return nil, engine.Errorf("this source follows events, and there are none").Fix("Add an events block.")
	}
	for _, label := range labels {
		if !slices.Contains(s.sim.Events.Labels, label) {
			return nil, engine.BadArg("events", "no event has the label %q", label).Fix("%s", engine.Suggest(label, s.sim.Events.Labels))
		}
	}
	return slices.DeleteFunc(slices.Clone(s.Events), func(e data.Event) bool { return len(labels) > 0 && !slices.Contains(labels, e.Label) }), nil
}
