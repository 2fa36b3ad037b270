package source

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

// epochs cuts joined trials apart. Their spans lie end to end, as in the file.
func (l *load) epochs(env *engine.Env, rec *recording.Recording, id string) (data.Series, error) {
	// Triggers would give the label away, so they must be asked for.
	kept := rec.Where(func(c data.Channel) bool { return recording.Measured(c) || len(l.Channels) > 0 })
	out := &data.Epochs{Info: rec.Info, Rate: rec.Rate}
	out.Channels = nil
	for _, c := range kept {
		out.Channels = append(out.Channels, rec.Channels[c])
	}
	length, first := rec.Length/len(rec.Trials), data.Sample(rec.Start, rec.Rate)
	if math.Abs(rec.Start*rec.Rate-float64(first)) > 0.01 {
		env.Warn("the trials start at %g s, between two samples; their times were moved to start at %g s", rec.Start, float64(first)/rec.Rate)
	}
	out.Axes = []data.Axis{data.ChannelAxis(out.Channels), data.TimeAxis(first, length, rec.Rate)}
	var invalid []string
	for i, event := range rec.Trials {
		span := data.Span{Recording: id, Onset: float64(i*length-first) / rec.Rate, From: float64(i*length) / rec.Rate, To: float64((i+1)*length) / rec.Rate}
		if slices.ContainsFunc(rec.Missing, func(m recording.Interval) bool { return m.From < span.To && m.To > span.From }) {
			invalid = append(invalid, strconv.Itoa(i))
		} else {
			out.Trials = append(out.Trials, data.Trial{Span: span, Number: i, Label: cmp.Or(event.Label, "unlabelled"), Columns: event.Columns})
		}
	}
	if len(out.Trials) == 0 || len(kept) == 0 {
		return nil, engine.BadArg("path", "%s has no trial whose channels all hold valid samples", l.Path).Fix("Name the good ones in channels.")
	} else if len(invalid) > 0 {
		env.Warn("dropped %d of %d trials that hold NaN: %s", len(invalid), len(rec.Trials), recording.Some(invalid))
		env.Note(data.TopicDropped, "%d of %d trials hold NaN: %s", len(invalid), len(rec.Trials), recording.Some(invalid))
	}
	if rec.Data != nil {
		out.Stored = recording.NewRows(len(out.Trials), out.Size())
		for i, trial := range out.Trials {
			for row, samples := range out.Rows(i) {
				copy(samples, rec.Data[kept[row]][trial.Number*length:])
			}
		}
	}
	return out, nil
}
