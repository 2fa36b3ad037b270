// Package cortical holds the kinds that lead from sensors to the cortex.
package cortical

import (
	"path/filepath"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

const area = "sources"

// Kinds lists the package's kinds.
func Kinds() []*engine.Kind {
	return []*engine.Kind{
		cortexKind(),
		forwardKind(),
		covarianceKind(),
		cortexMapKind(),
		priorKind(),
		inverseKind(),
		regionsKind(),
		verticesKind(),
	}
}

var brainTypes = []string{recording.Grad, recording.Mag, recording.EEG}

func isBrain(c data.Channel) bool {
	return c.Type == recording.EEG || c.Type == recording.Mag || c.Type == recording.Grad
}

// goodChannels lists the EEG and MEG channels that are not marked bad.
func goodChannels(info *data.Info) ([]int, error) {
	good := info.Where(func(c data.Channel) bool { return isBrain(c) && !c.Bad })
	if len(good) < 2 {
		return nil, engine.BadArg("input", "there are %d good EEG or MEG channels", len(good)).Fix("Check the channels' types with `gyrus inspect FILE`.")
	}
	return good, nil
}

func take[T any](items []T, indices []int) []T {
	taken := make([]T, len(indices))
	for i, at := range indices {
		taken[i] = items[at]
	}
	return taken
}

func unreadable(arg string, path engine.Path, err error, remedy string) error {
	if err == nil {
		return nil
	}
	return engine.BadArg(arg, "cannot use %s: %v", filepath.Base(string(path)), err).Fix("%s", remedy)
}

// fitting gives what a fit may see: the train trials, without their labels.
func fitting(env *engine.Env, series data.Series) data.Series {
	epochs, ok := series.(*data.Epochs)
	if !ok {
		return series
	} else if epochs.Roles == nil {
		env.Note(data.TopicLabelFree, "fitted on all its trials before any split, without their labels")
	}
	return epochs.Only(data.Train).Unlabelled()
}

func needTimeSeries(series data.Series) error {
	if epochs, ok := series.(*data.Epochs); ok {
		return epochs.NeedTimeSeries("input")
	}
	return nil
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
