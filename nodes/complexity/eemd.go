package complexity

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"strconv"
	"sync/atomic"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/numeric/seeded"
	"github.com/gyrus/gyrus/nodes/internal/recording"
	"github.com/gyrus/gyrus/nodes/internal/signal/emd"
)

func eemdKind() *engine.Kind {
	return engine.NewKind(engine.Spec{Name: "eemd", Version: 1, Area: area, Doc: eemdHelp}, (*eemd).Run)
}

const eemdHelp = `Splits each channel into intrinsic mode functions by ensemble empirical mode decomposition.

It adds the dimension imf, with the values "1", "2", ... from the fastest, and "residue"; together they sum to
the input. Keep some with where. One ensemble with no noise is plain EMD. Ends and splines are those of libeemd.
A flat channel is all residue, and so is what remains once a series has no extrema left.`

type eemd struct {
	Input     data.Series `arg:"input"`
	IMFs      int         `arg:"imfs" default:"5" min:"1" max:"30" doc:"Number of modes to extract."`
	Ensembles int         `arg:"ensembles" default:"200" min:"1" doc:"Number of noisy copies whose modes are averaged."`
	Noise     float64     `arg:"noise" default:"0.2" min:"0" doc:"Standard deviation of the added noise, as a share of the channel's."`
	Sifts     int         `arg:"sifts" default:"10" min:"1" max:"10000" doc:"Exact number of sifts for each mode. More sifts give narrower, faster modes."`
	Dimension string      `arg:"dimension" default:"imf" doc:"Name of the new dimension."`
	engine.Seeded
}

func (e *eemd) Memory(inputBytes int64) int64 { return inputBytes * int64(e.IMFs+3) }

func (e *eemd) Preview(context.Context, *engine.Env) (any, error) { return e.Input, nil }

func (e *eemd) Run(_ context.Context, env *engine.Env) (parts engine.Parts[data.Series], err error) {
	info := e.Input.Sensors()
	channels, inputs := info.Where(recording.Measured), slices.Collect(e.Input.Stretches())
	outputs := make([][][][]float32, e.IMFs+1) // by mode, stretch and channel
	for mode := range outputs {
		blank, err := e.Input.Rewrite(env, channels, func(_, _ [][]float32) error { return nil })
		if err != nil {
			return nil, err
		}
		name := strconv.Itoa(mode + 1)
		if mode == e.IMFs {
			name = "residue"
		}
		parts, outputs[mode] = append(parts, engine.Part[data.Series]{Name: name, Value: blank}), slices.Collect(blank.Stretches())
	}
	members := e.Ensembles
	if e.Noise == 0 {
		members = 1 // they would all be alike
	}
	var done atomic.Int64
	return parts, env.Parallel(len(inputs)*len(channels), func(_, i int) error {
		stretch, channel := i/len(channels), channels[i%len(channels)]
		dst, name := make([][]float32, len(outputs)), info.Channels[channel].Name
		for mode := range dst {
			dst[mode] = outputs[mode][stretch][channel]
		}
		err := emd.Ensemble{Members: members, Sifts: e.Sifts, Noise: e.Noise, Random: func(member int) *rand.Rand {
			return seeded.New(e.Seed, "eemd", identity(e.Input, stretch), name, member)
		}}.Decompose(env, dst, inputs[stretch][channel])
		if errors.Is(err, emd.ErrNotFinite) {
			return badChannel(name, err.Error())
		}
		env.Progress("%d of %d series", done.Add(1), len(inputs)*len(channels))
		return err
	})
}

// identity tells a stretch apart from all others, whatever its place.
func identity(series data.Series, stretch int) data.TrialID {
	if signal, ok := series.(*data.Signal); ok {
		return data.TrialID{Recording: signal.Recording, Microseconds: stretch}
	}
	return series.(*data.Epochs).Trials[stretch].ID()
}

func badChannel(name, why string) error {
	return engine.BadArg("input", "channel %q cannot be used: %s", name, why).Fix("Leave it out with pick.")
}
