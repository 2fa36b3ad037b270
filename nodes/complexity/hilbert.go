package complexity

import (
	"context"
	"math"
	"math/cmplx"
	"slices"
	"sync"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/recording"
	"github.com/gyrus/gyrus/nodes/internal/signal/dsp"
)

func hilbertKind() *engine.Kind {
	return engine.NewKind(engine.Spec{Name: "hilbert", Version: 3, Area: area, Doc: hilbertHelp}, (*hilbert).Run)
}

const hilbertHelp = `Gives the amplitude, phase or frequency of a narrow-band signal at each sample.

The analytic signal comes from an FFT of each whole stretch, as in SciPy's hilbert, so the first and last cycles
are less exact. Sweep measure for more than one.`

type hilbert struct {
	Input   data.Series `arg:"input"`
	Measure string      `arg:"measure" default:"amplitude" choices:"amplitude,power,phase,cosine,frequency" doc:"The envelope, its square, the phase in radians, the cosine of the phase, or the instantaneous frequency in Hz."`
}

func (h *hilbert) Preview(context.Context, *engine.Env) (any, error) { return h.Input, nil }

func (h *hilbert) Run(_ context.Context, env *engine.Env) (data.Series, error) {
	info := *h.Input.Sensors()
	channels := info.Where(recording.Measured)
	var plans sync.Map // by length
	data.WarnOfBad(env, &info)
	data.WarnOfSpreading(env, h.Input)
	if h.Measure != "amplitude" && h.Measure != "power" {
		data.WarnOfFlat(env, h.Input, info.Where(data.IsGood), "they have no phase")
	}
	out, err := data.RewriteEach(env, h.Input, channels, func(channels []int, dst, src [][]float32) error {
		return env.Parallel(len(src), func(_, i int) error {
			if info.Channels[channels[i]].Bad {
				recording.Blank(dst[i])
				return nil
			}
			plan, _ := plans.LoadOrStore(len(src[i]), sync.OnceValue(func() *dsp.Hilbert { return dsp.NewHilbert(len(src[i])) }))
			analytic := plan.(func() *dsp.Hilbert)().Analytic(src[i])
			if cmplx.IsNaN(analytic[0]) || cmplx.IsInf(analytic[0]) {
				return badChannel(info.Channels[channels[i]].Name, "it holds NaN or infinite samples")
			}
			h.extract(dst[i], analytic)
			return nil
		})
	})
	if err != nil {
		return nil, err
	}
	info.Channels = slices.Clone(info.Channels)
	for _, i := range channels {
		info.Channels[i].Unit = h.unit(info.Channels[i].Unit)
	}
	if epochs, ok := out.(*data.Epochs); ok && epochs.Unit != "" {
		epochs.Unit = h.unit(epochs.Unit)
	}
	return out.WithSensors(info), nil
}

func (h *hilbert) unit(input string) string {
	return map[string]string{"amplitude": input, "power": "(" + input + ")²", "phase": "rad", "frequency": "Hz"}[h.Measure]
}

func (h *hilbert) extract(dst []float32, analytic []complex128) {
	for t, z := range analytic {
		power := real(z)*real(z) + imag(z)*imag(z)
		switch h.Measure {
		case "amplitude":
			dst[t] = float32(math.Sqrt(power))
		case "power":
			dst[t] = float32(power)
		case "phase":
			dst[t] = float32(cmplx.Phase(z))
		case "cosine":
			if dst[t] = 1; power > 0 {
				dst[t] = float32(real(z) / math.Sqrt(power))
			}
		default: // the mean of the phase steps on either side, as numpy.gradient takes it
			before, after := analytic[max(t-1, 0)], analytic[min(t+1, len(dst)-1)]
			turn, steps := cmplx.Phase(z*cmplx.Conj(before))+cmplx.Phase(after*cmplx.Conj(z)), min(t, 1)+min(len(dst)-1-t, 1)
			dst[t] = float32(turn / float64(max(steps, 1)) * h.Input.SampleRate() / (2 * math.Pi))
		}
	}
}
