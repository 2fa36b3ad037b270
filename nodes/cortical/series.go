package cortical

import (
	"slices"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/numeric/sliceops"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

// brainTypes are in the order in which they are preferred for depth weights.
var brainTypes = []string{recording.Grad, recording.Mag, recording.EEG}

// goodChannels lists the EEG and MEG channels that are not marked bad.
func goodChannels(info *data.Info) ([]int, error) {
	good := info.Where(func(c data.Channel) bool { return recording.IsBrain(c) && !c.Bad })
	if len(good) < 2 {
		return nil, engine.BadArg("input", "there are %d good EEG or MEG channels", len(good)).Fix("Check the channels' types with `gyrus inspect FILE`.")
	}
	return good, nil
}

// fitting gives what a fit may see: the train trials, without their labels.
func fitting(env *engine.Env, series data.Series, channels []int) data.Series {
	epochs, ok := series.(*data.Epochs)
	if !ok {
		return data.Fittable(env, series, channels)
	} else if epochs.Roles == nil {
		env.Note(data.TopicLabelFree, "fitted on all its trials before any split, without their labels")
	}
	return epochs.Only(data.Train).Unlabelled()
}

// timeWindow gives the samples of a signal, or of each trial, from from up to
// to. Either may be nil.
func timeWindow(series data.Series, from, to *float64) (start, end int, err error) {
	first, length, rate := 0, 0, series.SampleRate()
	switch s := series.(type) {
	case *data.Signal:
		length = s.Length
	case *data.Epochs:
		if err := s.NeedTimeSeries("input"); err != nil {
			return 0, 0, err
		}
		first, length = data.Sample(s.Axes[1].Values[0], rate), s.Axes[1].Len()
	}
	arg := "to"
	if end = length; to != nil {
		end = data.Sample(*to, rate) - first
	}
	if from != nil {
		if start = data.Sample(*from, rate) - first; start < 0 || to == nil {
			arg = "from"
		}
	}
	if start < 0 || end > length || start >= end {
		return 0, 0, engine.BadArg(arg, "%g to %g s is not a stretch of the data, which run from %g to %g s",
			float64(first+start)/rate, float64(first+end)/rate, float64(first)/rate, float64(first+length)/rate).Fix("Choose times within them, the earlier first.")
	}
	return start, end, nil
}

// stretches lists some channels' valid samples from start up to end, for each
// trial or each segment of a signal.
func stretches(series data.Series, channels []int, start, end int) (all [][][]float32) {
	add := func(rows [][]float32, from, to int) {
		if own := sliceops.Take(rows, channels); from < to {
			for i, row := range own {
				own[i] = row[from:to]
			}
			all = append(all, own)
		}
	}
	if signal, ok := series.(*data.Signal); ok {
		for _, segment := range signal.Segments() {
			add(signal.Data, max(start, segment[0]), min(end, segment[1]))
		}
		return all
	}
	for rows := range series.Stretches() {
		add(rows, start, end)
	}
	return all
}

// holdsAverages is true of epochs from a file of averages, or from average.
func holdsAverages(epochs *data.Epochs) bool {
	return slices.ContainsFunc(epochs.Trials, func(t data.Trial) bool { _, counted := t.Column("averaged"); return counted })
}

// flatAsBad copies a series' description, and marks its flat sensors. A dead one
// would be taken for a measurement of no field, or of no noise.
func flatAsBad(env *engine.Env, series data.Series) data.Info {
	info := *series.Sensors()
	info.Channels = slices.Clone(info.Channels)
	sensors := info.Where(func(c data.Channel) bool { return recording.IsBrain(c) && !c.Bad })
	if flat := data.FlatChannels(series, sensors); len(flat) > 0 && len(flat) < len(sensors) {
		env.Warn("some channels are flat, and are left out: %s", recording.Some(sliceops.Take(info.Names(), flat)))
		for _, i := range flat {
			info.Channels[i].Bad = true
		}
	}
	return info
}
