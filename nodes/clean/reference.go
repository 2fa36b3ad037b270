package clean

import (
	"context"
	"slices"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/numeric/sliceops"
)

func referenceKind() *engine.Kind {
	return engine.NewKind(engine.Spec{Name: "reference", Version: 3, Area: area, Methods: referenceMethods, Doc: referenceHelp}, (*reference).Run)
}

const referenceHelp = `Re-references EEG to the common average or to named channels.

As in MNE, channels that are marked bad stay out of the average and pass unchanged, like other types of channel.`

const referenceMethods = `The EEG was re-referenced to
{{with .channels}}the mean of {{.}}{{else}}the common average{{end}}.`

type reference struct {
	Input    data.Series `arg:"input"`
	Channels []string    `arg:"channels,optional" doc:"Channels whose mean becomes zero; by default all good EEG channels."`
}

func isGoodEEG(c data.Channel) bool { return isEEG(c) && !c.Bad }

// outline gives the channels of the reference, and the result's description.
func (r *reference) outline() (sources []int, info data.Info, err error) {
	info = *r.Input.Sensors()
	if err := r.Input.NeedTimeSeries("input"); err != nil {
		return nil, info, err
	}
	good := info.Where(isGoodEEG)
	if len(good) < 2 {
		return nil, info, engine.BadArg("input", "a new reference needs two good EEG channels, and there are %d", len(good)).Fix("Re-reference before picking channels.")
	}
	if len(r.Channels) == 0 {
		info.Reference = []string{"average"}
		return good, info, nil
	}
	sources, err = data.FindChannels(&info, "channels", r.Channels)
	info.Reference = sliceops.Take(info.Names(), sources)
	return sources, info, err
}

func (r *reference) Preview(context.Context, *engine.Env) (any, error) {
	_, info, err := r.outline()
	return r.Input.WithSensors(info), err
}

func (r *reference) Run(_ context.Context, env *engine.Env) (data.Series, error) {
	sources, info, err := r.outline()
	if err != nil {
		return nil, err
	}
	channels := slices.Compact(slices.Sorted(slices.Values(append(info.Where(isGoodEEG), sources...))))
	data.WarnOfFlat(env, r.Input, info.Where(isGoodEEG), "unless one is the recording's reference, it becomes a copy of the new one")
	filter, pattern := make([]float64, len(channels)), make([]float64, len(channels))
	for i, index := range channels {
		channel := info.Channels[index]
		if isGoodEEG(channel) {
			pattern[i] = 1
		}
		if slices.Contains(sources, index) {
			if filter[i] = 1 / float64(len(sources)); channel.Bad {
				env.Warn("the reference %q is marked bad", channel.Name)
			}
		}
	}
	return removeComponents(env, r.Input.WithSensors(info), channels, [][]float64{filter}, [][]float64{pattern})
}
