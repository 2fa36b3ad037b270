package clean

import (
	"slices"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/numeric/linalg"
	"github.com/gyrus/gyrus/nodes/internal/numeric/par"
	"github.com/gyrus/gyrus/nodes/internal/numeric/sliceops"
	"github.com/gyrus/gyrus/nodes/internal/recording"
	"github.com/gyrus/gyrus/nodes/internal/signal/dsp"
)

func isGoodBrain(c data.Channel) bool { return !c.Bad && recording.IsBrain(c) }

// brainTypes are in the order in which their patterns are listed.
var brainTypes = []string{recording.EEG, recording.Mag, recording.Grad}

func isEEG(c data.Channel) bool { return c.Type == recording.EEG }

// removeComponents subtracts patternsᵀ · filters · x from some channels. Both
// matrices have a row per component.
func removeComponents(env *engine.Env, input data.Series, channels []int, filters, patterns [][]float64) (data.Series, error) {
	if len(filters) == 0 {
		return input, nil
	}
	return input.Rewrite(env, channels, func(dst, src [][]float32) error { return subtractComponents(env, dst, src, filters, patterns) })
}

func subtractComponents(run par.Runner, dst, src [][]float32, filters, patterns [][]float64) error {
	sources := recording.NewRows(len(filters), len(src[0]))
	if len(filters) > 0 {
		linalg.Mix(sources, slices.Concat(filters...), src)
	}
	return run.Parallel(len(dst), func(_, channel int) error {
		mixing := []float64{1}
		for _, pattern := range patterns {
			mixing = append(mixing, -pattern[channel])
		}
		linalg.Mix(dst[channel:channel+1], mixing, append([][]float32{src[channel]}, sources...))
		return nil
	})
}

// withoutBad leaves the bad ones out of the channels that an argument names.
func withoutBad(env *engine.Env, info *data.Info, arg string, named []int) (good []int) {
	var bad []string
	for _, i := range named {
		if info.Channels[i].Bad {
			bad = append(bad, info.Channels[i].Name)
		} else {
			good = append(good, i)
		}
	}
	if len(bad) > 0 {
		env.Warn("%s names channels that are marked bad, which are left out: %s", arg, engine.QuoteAll(bad))
	}
	return good
}

// fittable leaves out the trials and stretches that a fit of some channels must not see.
func fittable(env *engine.Env, input data.Series, channels []int) data.Series {
	if epochs, ok := input.(*data.Epochs); ok && epochs.Roles != nil {
		return epochs.Only(data.Train)
	}
	env.Note(data.TopicLabelFree, "fitted on all its samples before any split, without labels")
	return data.Fittable(env, input, channels)
}

// joined copies some channels' stretches end to end, each filtered by itself.
// Either edge may be 0.
func joined(env *engine.Env, input data.Series, channels []int, low, high float64) ([][]float32, error) {
	stretches, length := slices.Collect(input.Stretches()), 0
	starts := make([]int, len(stretches))
	for i, stretch := range stretches {
		starts[i], length = length, length+len(stretch[0])
	}
	if length == 0 {
		return nil, engine.BadArg("input", "there are no valid samples").Fix("Reject less, and leave out channels that lack samples with `pick`.")
	}
	rows := recording.NewRows(len(channels), length)
	return rows, env.Parallel(len(stretches), func(_, i int) error {
		src, dst := sliceops.Take(stretches[i], channels), make([][]float32, len(rows))
		for j, row := range rows {
			dst[j] = row[starts[i]:][:len(src[j])]
		}
		if low == 0 && high == 0 {
			for j := range dst {
				copy(dst[j], src[j])
			}
			return nil
		}
		err := dsp.Butterworth(4, low, high, input.SampleRate()).ZeroPhase(env, dst, src)
		for j, row := range src {
			if low > 0 && dsp.Constant(row) {
				clear(dst[j])
			}
		}
		return err
	})
}

// patternArray holds a row of weights over some channels for each component.
func patternArray(info *data.Info, channels []int, patterns [][]float64) *data.Array {
	out := &data.Array{Info: *info, Quantity: "pattern"}
	out.Channels = sliceops.Take(info.Channels, channels)
	out.Axes = []data.Axis{data.CountAxis("component", len(patterns)), data.ChannelAxis(out.Channels)}
	for _, weight := range slices.Concat(patterns...) {
		out.Data = append(out.Data, float32(weight))
	}
	return out
}
