package trials

import (
	"slices"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

// joinSignals lays recordings end to end, with a break between each two.
func joinSignals(env *engine.Env, members engine.Gathered[*data.Signal]) (*data.Signal, error) {
	first := members[0]
	out := &data.Signal{Info: first.Value.Info, Rate: first.Value.Rate, RecordedRate: first.Value.RecordedRate}
	var ids [][]byte
	for _, member := range members {
		if err := checkAlike(asTrials(first), asTrials(member)); err != nil {
			return nil, err
		}
		if slices.ContainsFunc(ids, func(id []byte) bool { return string(id) == member.Value.Recording }) {
			return nil, engine.BadArg("input", "the recording of %s is gathered twice", member.Coords).Fix("Gather only dimensions that hold different recordings, such as run.")
		}
		ids = append(ids, []byte(member.Value.Recording))
		noteOtherSetup(env, &out.Info, &member.Value.Info)
	}
	out.Recording, out.Channels = engine.ContentID(ids...), poolMarks(env, members)
	for i := range out.Channels {
		out.Channels[i].Missing = nil
	}
	for _, member := range members {
		appendSignal(out, member)
	}
	if first.Value.Data == nil {
		return out, nil
	}
	out.Data = recording.NewRows(len(out.Channels), out.Length)
	for i, free := range out.Data {
		for _, member := range members {
			free = free[copy(free, member.Value.Data[i]):]
		}
	}
	return out, nil
}

// asTrials describes a signal as checkAlike needs it.
func asTrials(member engine.Member[*data.Signal]) engine.Member[*data.Epochs] {
	s := member.Value
	return engine.Member[*data.Epochs]{Coords: member.Coords, Value: &data.Epochs{Info: s.Info, Rate: s.Rate, Axes: []data.Axis{data.ChannelAxis(s.Channels)}}}
}

// appendSignal adds all of a signal but its samples.
func appendSignal(out *data.Signal, member engine.Member[*data.Signal]) {
	s, start := member.Value, float64(out.Length)/out.Rate
	duration := float64(s.Length) / s.Rate
	shifted := func(all, more []data.Interval) []data.Interval {
		for _, span := range more {
			all = append(all, data.Interval{From: start + span.From, To: start + min(span.To, duration)})
		}
		return all
	}
	if out.Length > 0 {
		out.Breaks = append(out.Breaks, start)
	}
	for _, at := range s.Breaks {
		out.Breaks = append(out.Breaks, start+at)
	}
	for _, event := range s.Events {
		from := max(0, event.Onset) // an annotation must not reach into a neighbour
		event.Onset, event.Duration = start+from, max(0, min(event.Onset+event.Duration, duration)-from)
		out.Events = append(out.Events, event)
	}
	parts := s.Parts
	if parts == nil {
		parts = []data.Event{{Duration: duration}}
	}
	for _, part := range parts {
		out.Parts = append(out.Parts, data.Event{Onset: start + part.Onset, Duration: part.Duration, Columns: withCoords(member.Coords, part.Columns)})
	}
	for i, channel := range s.Channels {
		out.Channels[i].Missing = shifted(out.Channels[i].Missing, channel.Missing)
	}
	out.Missing, out.Length = shifted(out.Missing, s.Missing), out.Length+s.Length
}
