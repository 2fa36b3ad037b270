package features

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/recording"
	"github.com/gyrus/gyrus/nodes/internal/signal/dsp"
)

// welch is embedded by the kinds that rest on Welch's spectrum.
type welch struct {
	Input    data.Series `arg:"input"`
	Window   *float64    `arg:"window" above:"0" unit:"s" doc:"Length of a segment, whose inverse is the resolution; by default 2 s, or all of a shorter trial."`
	Overlap  float64     `arg:"overlap" default:"0.5" min:"0" below:"1" doc:"Share of a segment that the next one repeats."`
	Decibels bool        `arg:"decibels" default:"false" doc:"Give 10 log10 of the power."`
}

// reduction turns each spectrum into values along a new last axis.
type reduction struct {
	axis           data.Axis
	quantity, unit string
	reduce         func(dst []float32, density []float64)
}

// segment gives the number of samples in a segment.
func (w *welch) segment() (int, error) {
	rate, longest := w.Input.SampleRate(), 0
	switch input := w.Input.(type) {
	case *data.Epochs:
		if longest = input.Axes[len(input.Axes)-1].Len(); rate == 0 {
			return 0, engine.BadArg("input", "a spectrum needs time as the last axis, and the trials are %s", data.DescribeAxes(input.Axes)).Fix("Move this step above the one that removes time.")
		}
	case *data.Signal:
		for _, segment := range input.SegmentsOf() {
			longest = max(longest, segment[1]-segment[0])
		}
	}
	length := min(data.Sample(2, rate), longest)
	if w.Window != nil {
		length = data.Sample(*w.Window, rate)
	}
	if length < 2 || length > longest {
		return 0, engine.BadArg("window", "a segment would have %d samples, and the longest stretch has %d", length, longest).Fix("Choose a window from %g to %g s.", 2/rate, float64(longest)/rate)
	}
	return length, nil
}

// squaredUnit gives the unit of a series' power.
func squaredUnit(series data.Series) string {
	values := &data.Array{Info: data.Info{Channels: series.Sensors().Sampled()}}
	if epochs, ok := series.(*data.Epochs); ok {
		values.Unit = epochs.Unit
	}
	unit := cmp.Or(values.CommonUnit(), "unit")
	if strings.Contains(unit, "/") {
		unit = "(" + unit + ")"
	}
	return unit + "²"
}

// outline gives the result without values.
func (w *welch) outline(r reduction) data.Shaped {
	if w.Decibels {
		r.unit = strings.TrimSuffix("dB re 1 "+r.unit, " re 1 share")
	}
	if epochs, ok := w.Input.(*data.Epochs); ok {
		out := epochs.Reshaped(append(slices.Clone(epochs.Axes[:len(epochs.Axes)-1]), r.axis))
		out.Quantity, out.Unit = r.quantity, r.unit
		return out
	}
	out := &data.Array{Info: *w.Input.Sensors(), Quantity: r.quantity, Unit: r.unit}
	out.Channels = out.Sampled()
	out.Axes = []data.Axis{data.ChannelAxis(out.Channels), r.axis}
	return out
}

// skipBadStretches must come first, since they limit the length of a segment.
func (w *welch) skipBadStretches(env *engine.Env) {
	if signal, ok := w.Input.(*data.Signal); ok {
		w.Input = signal.WithoutBadStretches(env)
	}
}

func (w *welch) compute(env *engine.Env, length int, r reduction) (data.Shaped, error) {
	info := w.Input.Sensors()
	data.WarnOfBad(env, info)
	if w.Decibels || r.unit == "share" {
		data.WarnOfFlat(env, w.Input, info.Where(data.IsGood), "they have no power to give in decibels or as a share")
	}
	estimator, width := dsp.NewWelch(length, max(1, length-int(w.Overlap*float64(length))), w.Input.SampleRate()), r.axis.Len()
	fill := func(dst []float32, stretches ...[]float32) {
		density := estimator.Density(stretches...)
		if !slices.ContainsFunc(stretches, func(samples []float32) bool { return !dsp.Constant(samples) }) {
			clear(density)
		}
		r.reduce(dst, density)
		for i := 0; w.Decibels && i < len(dst); i++ {
			dst[i] = float32(10 * math.Log10(max(float64(dst[i]), math.SmallestNonzeroFloat32)))
		}
	}
	outline := w.outline(r)
	if out, ok := outline.(*data.Epochs); ok {
		out.Stored = recording.NewRows(len(out.Trials), out.Size())
		return out, env.Parallel(len(out.Trials), func(_, i int) error {
			for row, samples := range recording.Rows(w.Input.(*data.Epochs).At(i, nil), out.Size()/width) {
				fill(out.Stored[i][row*width:][:width], samples)
			}
			out.Outline().BlankBad(out.Stored[i])
			return nil
		})
	}
	out, signal := outline.(*data.Array), w.Input.(*data.Signal)
	channels := signal.Where(recording.Measured)
	data.WarnOfProjectors(env, info)
	out.Data = make([]float32, data.Size(out.Axes))
	return out, env.Parallel(len(channels), func(_, i int) error {
		var stretches [][]float32
		for _, segment := range signal.SegmentsOf(channels[i]) {
			if segment[1]-segment[0] >= length {
				stretches = append(stretches, signal.Data[channels[i]][segment[0]:segment[1]])
			}
		}
		if channel := out.Channels[i]; channel.Bad || len(stretches) == 0 {
			if recording.Blank(out.Data[i*width:][:width]); !channel.Bad {
				env.Warn("the channel %q gets no values, since none of its valid stretches is as long as the window", channel.Name)
			}
			return nil
		}
		fill(out.Data[i*width:][:width], stretches...)
		return nil
	})
}

// firstAt gives the first line of a spectrum at or above a frequency.
func firstAt(frequency, resolution float64) int { return int(math.Ceil(frequency/resolution - 1e-9)) }
