package source

import (
	"slices"

	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/numeric/sliceops"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

// These are the sizes of faults: in seconds, and as a multiple of the background.
const (
	faultSeconds = 0.5
	garbageSize  = 300
)

// spoil gives a finished recording its faults. A preview gets their marks.
func (s *scene) spoil() {
	has := func(fault string) bool { return slices.Contains(s.sim.Faults, fault) }
	victims, duration := s.victims(), float64(s.Length)/s.Rate
	stretch := func(purpose string) data.Interval {
		from := data.Sample(duration*(0.1+0.8*s.runRandom("fault", purpose).Float64()), s.Rate)
		return data.Interval{From: float64(from) / s.Rate, To: float64(min(s.Length, from+max(1, data.Sample(faultSeconds, s.Rate)))) / s.Rate}
	}
	if has("bad_stretch") {
		span := stretch("stretch")
		s.Events = append(s.Events, data.Event{Onset: span.From, Duration: span.To - span.From, Label: "BAD_movement"})
		recording.SortEvents(s.Events)
		for channel := range s.brainChannels {
			s.addGarbage(channel, span)
		}
	}
	if has("bad_channel") {
		s.Channels[victims[0]].Bad = true
		s.addGarbage(victims[0], data.Interval{To: duration})
	}
	if flat := victims[len(victims)-1]; has("flat_channel") && s.Data != nil {
		for t := range s.Data[flat] {
			s.Data[flat][t] = float32(garbageSize * s.sim.Background.Amplitude) // stuck at a rail, and not marked
		}
	}
	if has("gap") {
		span := stretch("gap")
		s.Missing = []data.Interval{span}
		for _, row := range s.Data {
			recording.Blank(row[data.Sample(span.From, s.Rate):data.Sample(span.To, s.Rate)])
		}
	}
	if has("channel_order") {
		order := s.runRandom("fault", "order").Perm(len(s.Channels))
		s.Channels, s.Data = sliceops.Take(s.Channels, order), sliceops.Take(s.Data, order)
	}
}

// victims lists the channels in a subject's own order, but for those that a
// source names, so that a planted effect stays there to be found.
func (s *scene) victims() []int {
	all := s.subjectRandom("fault", "channels").Perm(s.brainChannels)
	if others := slices.DeleteFunc(slices.Clone(all), func(i int) bool { return slices.Contains(s.planted, i) }); len(others) > 1 {
		return others
	}
	return all
}

func (s *scene) addGarbage(channel int, span data.Interval) {
	if s.Data == nil {
		return
	}
	random := s.runRandom("fault", "garbage", channel, span.From)
	for t := data.Sample(span.From, s.Rate); t < data.Sample(span.To, s.Rate); t++ {
		s.Data[channel][t] += float32(garbageSize * s.sim.Background.Amplitude * random.NormFloat64())
	}
}
