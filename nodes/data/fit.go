package data

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/internal/numeric/sliceops"
)

// LabelUse says whether a fit needs labels.
type LabelUse bool

// The uses of labels.
const (
	WithLabels    LabelUse = true
	WithoutLabels LabelUse = false
)

// FitTransform fits a step on the train trials and applies it to all. The fit
// is shown no other trial, and the Transformer no label, which is what keeps
// a kind from leaking. A kind that fits WithLabels has the trait FitsLabels.
func FitTransform(env *engine.Env, kind string, input *Epochs, use LabelUse, fit func(train *Epochs) (Transformer, error)) (*Epochs, *Model, error) {
	train, model := input.Only(Train), NewModel(kind, input)
	if use == WithLabels {
		model.Lineage = model.Lineage.With(NewFit(env, kind, train.Trials))
	} else if train = train.Unlabelled(); input.Roles == nil {
		env.Note(TopicLabelFree, "fitted on all its trials before any split, without their labels")
	}
	var err error
	if model.Transformer, err = fit(train); err != nil {
		return nil, nil, err
	}
	out, err := model.Apply(env, input)
	return out, model, err
}

// FitAcrossChannels is FitTransform for a step that mixes channels. The fit
// sees them as PrepareFit gives them.
func FitAcrossChannels(env *engine.Env, kind string, input *Epochs, use LabelUse, fit func(train *Epochs) (Transformer, error)) (*Epochs, *Model, error) {
	prepared, described, err := PrepareFit(env, kind, input)
	if err != nil {
		return nil, nil, err
	}
	out, model, err := FitTransform(env, kind, prepared, use, fit)
	if err != nil {
		return nil, nil, cmp.Or(prepared.NeedFinite("input"), err)
	}
	model.Scales = described.Scales
	return out, model, nil
}

// PrepareFit gives the trials as a fit that mixes channels must see them:
// without the bad channels, and with all types of sensor scaled alike on the
// train trials. The model that it starts does the same to new trials.
func PrepareFit(env *engine.Env, method string, input *Epochs) (*Epochs, *Model, error) {
	_, model, err := OutlineFit(env, method, input, nil)
	if err != nil {
		return nil, nil, err
	}
	if len(model.Channels) < len(input.Channels) {
		good, err := input.Pick(env, input.Where(isNotBad))
		if err != nil {
			return nil, nil, err
		}
		input = good.(*Epochs)
	}
	scaled, err := model.scale(env, input)
	return scaled, model, err
}

func isNotBad(c Channel) bool { return !c.Bad }

// OutlineFit is PrepareFit without the copy: the trials that it gives have no
// samples. Instances that pass the same key for their input, if they pass one,
// share the work.
func OutlineFit(env *engine.Env, method string, input *Epochs, key any) (*Epochs, *Model, error) {
	outline := input.Reshaped(input.Axes)
	outline.Info, outline.Rate = input.Info, input.Rate
	if bad := input.Where(isBad); len(bad) == len(input.Channels) && len(bad) > 0 {
		return nil, nil, engine.BadArg("input", "all channels are marked bad: %s", listChannels(&input.Info, bad)).
			Fix("Rebuild them with `interpolate`, above any `concat`, which marks a channel that is bad in any recording.")
	} else if len(bad) > 0 {
		env.Note(TopicCaveat, "the fit leaves out the channels that are marked bad: %s", listChannels(&input.Info, bad))
		good, _ := outline.Pick(env, input.Where(isNotBad)) // without samples nothing can fail
		outline = good.(*Epochs)
	}
	markGiveaways(env, input, key)
	model := NewModel(method, outline)
	if model.Scales = typeScales(env, input, key); model.Scales != nil {
		env.Note(TopicCaveat, "each type of sensor was scaled to the same standard deviation on the train trials")
	}
	return outline, model, nil
}

// typeScales gives each good channel the inverse of its type's standard deviation.
// It is nil if there is one type, or if the values have one unit by their nature.
func typeScales(env *engine.Env, trials *Epochs, key any) []float64 {
	type sensor struct{ kind, unit string }
	good, groups := trials.Where(isNotBad), map[sensor][]int{}
	for _, i := range good {
		own := sensor{trials.Channels[i].Type, trials.Channels[i].Unit}
		groups[own] = append(groups[own], i)
	}
	isPower := strings.Contains(trials.Unit, "²") && !strings.HasPrefix(trials.Unit, "dB")
	if len(groups) < 2 || trials.Unit != "" && !isPower || trials.Stored == nil {
		return nil
	}
	variances := sharedBy(env, "variances", key, func() []float64 { return channelVariances(env, trials.Only(Train)) })
	scales := make([]float64, len(trials.Channels))
	for _, channels := range groups {
		mean := 0.0
		for _, variance := range sliceops.Take(variances, channels) {
			mean += variance / float64(len(channels))
		}
		for _, channel := range channels {
			if scales[channel] = 1 / math.Sqrt(mean); !(mean > 0) || math.IsInf(mean, 0) {
				scales[channel] = 1
			}
		}
	}
	return sliceops.Take(scales, good)
}

// sharedBy computes once for the instances that pass the same key, unless it is nil.
func sharedBy(env *engine.Env, what string, key any, compute func() []float64) []float64 {
	if key == nil {
		return compute()
	}
	values, _ := env.Shared([2]any{what, key}, func() ([]float64, error) { return compute(), nil })
	return values
}

// channelVariances pools each trial's own means and variances, which all folds share.
func channelVariances(env *engine.Env, trials *Epochs) []float64 {
	channels := len(trials.Channels)
	means, spreads := make([]float64, channels), make([]float64, channels)
	for i, stored := range trials.Stored {
		var key any
		if id, known := env.SamplesID(stored); known {
			key = [3]any{id, channels, trials.Size()}
		}
		own := sharedBy(env, "moments", key, func() []float64 { return moments(trials.storedRows(i)) })
		for channel := range means { // by Welford's update, which stays exact under a large offset
			step := own[2*channel] - means[channel]
			means[channel] += step / float64(i+1)
			spreads[channel] += own[2*channel+1] + step*(own[2*channel]-means[channel])
		}
	}
	floats.Scale(1/float64(len(trials.Stored)), spreads)
	return spreads
}

// moments gives the mean and the variance of each row in turn.
func moments(rows [][]float32) []float64 {
	both := make([]float64, 0, 2*len(rows))
	for _, row := range rows {
		origin, count := float64(row[0]), float64(len(row))
		var sum, squares float64
		for _, value := range row {
			step := float64(value) - origin
			sum, squares = sum+step, squares+step*step
		}
		both = append(both, origin+sum/count, (squares-sum*sum/count)/count)
	}
	return both
}

func (m *Model) scale(env *engine.Env, trials *Epochs) (*Epochs, error) {
	if m.Scales == nil || len(trials.Stored) == 0 {
		return trials, nil
	}
	out := *trials
	var err error
	out.Stored, err = trials.mapStored(env, len(m.Scales), func(dst, src [][]float32) {
		for channel, row := range src {
			scaled, factor := dst[channel][:len(row)], m.Scales[channel]
			for i, value := range row {
				scaled[i] = float32(float64(value) * factor)
			}
		}
	})
	return &out, err
}

// Prepare gives new trials as the model was fitted to them: with its channels,
// found by name, and its Scales. It is an error if they are not like those.
func (m *Model) Prepare(env *engine.Env, trials *Epochs) (*Epochs, error) {
	if len(m.Channels) > 0 && len(trials.Channels) > 0 {
		order, _ := matchNames(env, trials.Names(), m.Names()) // accepts names a channel that is absent
		if order != nil {
			if unused := trials.Where(func(c Channel) bool { return !c.Bad }); len(order) < len(trials.Channels) {
				if unused = slices.DeleteFunc(unused, func(i int) bool { return slices.Contains(order, i) }); len(unused) > 0 {
					env.Warn("the model was fitted without some of the input's channels, which are left out: %s", listChannels(&trials.Info, unused))
				}
			}
			picked, err := pickAs(env, trials, order, m.Names())
			if err != nil {
				return nil, err
			}
			trials = picked.(*Epochs)
		}
	}
	if err := m.accepts(trials); err != nil {
		return nil, err
	}
	if m.Transformer != nil && m.Transformer.Axes(trials.Axes)[0].Name == "channel" {
		// A channel that was bad in the fit has no sound result.
		if len(m.Channels) == len(trials.Channels) {
			info := trials.Info
			info.Channels = PoolMarks(engine.Gathered[*Array]{{Value: trials.Outline()}, {Value: &Array{Info: m.Info}}})
			trials = trials.WithSensors(info).(*Epochs)
		}
		return m.scale(env, trials)
	}
	for i := range min(len(m.Channels), len(trials.Channels)) {
		if name := m.Channels[i].Name; m.Channels[i].Bad {
			env.Warn("the model was fitted to channels that are marked bad, such as %q; fit it again without them", name)
		} else if trials.Channels[i].Bad {
			return nil, engine.BadArg("input", "the model needs the channel %q, which is marked bad in the input", name).
				Fix("Rebuild it with `interpolate`, or leave it out of the model's own trials with `pick`.")
		}
	}
	return m.scale(env, trials)
}
