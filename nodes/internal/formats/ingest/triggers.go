package ingest

import (
	"cmp"
	"math"
	"slices"

	"github.com/gyrus/gyrus/nodes/internal/recording"
)

// pulses gives 1 where an analogue line is away from its resting level.
func pulses(line []float32, threshold float64) []float32 {
	rest, up := typical(len(line), func(i int) float64 { return float64(line[i]) }), make([]float32, len(line))
	for i, value := range line {
		if math.Abs(float64(value)-rest) > threshold {
			up[i] = 1
		}
	}
	return up
}

func (s *Set) addTriggers(rec *recording.Recording) {
	type mark struct {
		sample float64
		label  string
	}
	// An exported file may hold an event both as a trigger and as an annotation.
	known := map[mark]bool{}
	for _, event := range rec.Events {
		known[mark{math.Round(event.Onset * rec.Rate), event.Label}] = true
	}
	add := func(codes []float32, channel string, label func(code string) string) {
		runs := s.opts.TriggerRuns(codes)
		if channel != "" && recording.IsAnalogue(codes, runs) {
			if len(s.opts.Markers) == 0 {
				s.opts.Warn("%q varies like an analogue signal, so it gives no events; for its pulses name it in `markers` and set `threshold`, or else make it misc in `types`", channel)
				return
			}
			s.opts.Warn("%q varies like an analogue signal, yet every rise of it is an event; for its pulses set `threshold`", channel)
		}
		for _, event := range s.opts.TriggerEvents(runs, rec.Rate*(float64(len(codes))/float64(rec.Length))) {
			if event.Label = label(event.Label); !known[mark{math.Round(event.Onset * rec.Rate), event.Label}] {
				rec.Events = append(rec.Events, event)
			}
		}
	}
	var sum []float32
	for bit, c := range s.triggers {
		switch {
		case len(c.Data) == 0:
		case len(s.opts.Markers) > 0 && s.opts.Threshold > 0:
			if sum == nil {
				sum = make([]float32, rec.Length)
			}
			up := pulses(c.Data, s.opts.Threshold)
			for i := range sum {
				sum[i] += up[i*len(up)/len(sum)] * float32(int(1)<<bit)
			}
		case c.Line:
			add(pulses(c.Data, cmp.Or(s.opts.Threshold, 1)), "", func(string) string { return c.Name })
		case len(s.triggers) > 1:
			add(c.Data, c.Name, func(code string) string { return c.Name + "/" + code })
		default:
			add(c.Data, c.Name, func(code string) string { return code })
		}
	}
	// The lines of one code may rise a sample apart.
	for i := 0; i+1 < len(sum); i++ {
		if now, next := int(sum[i]), int(sum[i+1]); now != 0 && now&next == now && (i == 0 || sum[i-1] == 0) {
			sum[i] = sum[i+1]
		}
	}
	add(sum, "", func(code string) string { return code })
}

func (s *Set) findTriggers(all []*Column, names []string) error {
	named, err := recording.Find(names, s.opts.Markers)
	if err != nil {
		return recording.Ask("markers", "The channels are "+recording.Some(names)+"; `gyrus inspect FILE` lists them all.", "%v", err)
	}
	for _, i := range named {
		if s.triggers = append(s.triggers, all[i]); s.opts.Threshold == 0 {
			all[i].Type, all[i].Line = recording.Stim, false
		} else if all[i].Type == recording.Stim {
			all[i].Type = recording.Misc // to be scaled, since the threshold is in volts
		}
	}
	if len(named) > 0 {
		return nil
	}
	// Neuromag's summary channel repeats all its single lines.
	for _, summary := range []string{"STI101", "STI 014", "STI014"} {
		if i := slices.Index(names, summary); i >= 0 && all[i].Type == recording.Stim {
			s.triggers = all[i : i+1]
			return nil
		}
	}
	s.triggers = slices.DeleteFunc(slices.Clone(all), func(c *Column) bool { return c.Type != recording.Stim && !c.Line })
	return nil
}
