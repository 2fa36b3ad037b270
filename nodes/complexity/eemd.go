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
	"github.com/gyrus/gyrus/nodes/internal/signal/dsp"
	"github.com/gyrus/gyrus/nodes/internal/signal/emd"
)

func eemdKind() *engine.Kind {
	return engine.NewKind(engine.Spec{Name: "eemd", Version: 2, Area: area, Traits: []string{engine.Dear}, Doc: eemdHelp}, (*eemd).Run)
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
	data.WarnOfBad(env, info)
	data.WarnOfSpreading(env, e.Input)
	channels, outputs := info.Where(recording.Measured), make([][]piece, e.IMFs+1)
	for mode := range outputs {
		blank, err := data.RewriteEach(env, e.Input, channels, func(_ []int, _, _ [][]float32) error { return nil })
		if err != nil {
			return nil, err
		}
		name := strconv.Itoa(mode + 1)
		if mode == e.IMFs {
			name = "residue"
		}
		parts, outputs[mode] = append(parts, engine.Part[data.Series]{Name: name, Value: blank}), pieces(blank, channels)
	}
	members := e.Ensembles
	if e.Noise == 0 {
		members = 1 // they would all be alike
	}
	var done atomic.Int64
	inputs := pieces(e.Input, channels)
	return parts, env.Parallel(len(inputs), func(_, i int) error {
		stretch, channel := inputs[i].stretch, info.Channels[inputs[i].channel]
		dst, name := make([][]float32, len(outputs)), channel.Name
		for mode := range dst {
			if dst[mode] = outputs[mode][i].samples; channel.Bad {
				recording.Blank(dst[mode])
			}
		}
		if channel.Bad {
			return nil
		} else if dsp.Constant(inputs[i].samples) {
			for _, mode := range dst {
				clear(mode)
			}
			copy(dst[e.IMFs], inputs[i].samples)
			return nil
		}
		err := emd.Ensemble{Members: members, Sifts: e.Sifts, Noise: e.Noise, Random: func(member int) *rand.Rand {
			return seeded.New(e.Seed, "eemd", identity(e.Input, stretch), name, member)
		}}.Decompose(env, dst, inputs[i].samples)
		if errors.Is(err, emd.ErrNotFinite) {
			return badChannel(name, err.Error())
		}
		env.Progress("%d of %d series", done.Add(1), len(inputs))
		return err
	})
}

// piece is one channel of a trial, or one of a channel's own segments.
type piece struct {
	channel, stretch int
	samples          []float32
}

func pieces(series data.Series, channels []int) (all []piece) {
	if signal, ok := series.(*data.Signal); ok {
		for _, channel := range channels {
			for i, segment := range signal.SegmentsOf(channel) {
				all = append(all, piece{channel, i, signal.Data[channel][segment[0]:segment[1]]})
			}
		}
		return all
	}
	for i, rows := range slices.Collect(series.Stretches()) {
		for _, channel := range channels {
			all = append(all, piece{channel, i, rows[channel]})
		}
	}
	return all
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
