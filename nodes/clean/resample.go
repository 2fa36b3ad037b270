package clean

import (
	"cmp"
	"context"
	"math"
	"sort"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/recording"
	"github.com/gyrus/gyrus/nodes/internal/signal/dsp"
)

func resampleKind() *engine.Kind {
	return engine.NewKind(engine.Spec{Name: "resample", Version: 2, Area: area, Methods: resampleMethods, Doc: resampleHelp}, (*resample).Run)
}

const resampleHelp = `Changes the sampling rate.

A polyphase filter prevents aliasing: SciPy's resample_poly with padtype="edge", applied around each channel's
mean. Events keep their times, epochs keep a sample at the event, and trigger channels keep their pulses.`

const resampleMethods = `The data were resampled to {{.rate}} Hz with a polyphase filter.`

type resample struct {
	Input data.Series `arg:"input"`
	Rate  float64     `arg:"rate" above:"0" unit:"Hz" doc:"The new sampling rate."`
}

// The filter's length grows with the terms of the ratio.
const (
	largestTerm    = 100_000
	mostUpsampling = 1000
)

// grid maps samples to those of another rate.
type grid struct {
	up, down int
	rate     float64
}

// next gives the first new sample that is not before an old one.
func (g grid) next(sample int) int {
	return int(math.Ceil(float64(sample*g.up) / float64(g.down)))
}

// nearest gives the new sample that is closest to an old one, as epoch would find it.
func (g grid) nearest(sample int) int { return data.Sample(float64(sample*g.up)/float64(g.down), 1) }

// outline gives the result without samples.
func (r *resample) outline(env *engine.Env) (data.Series, grid, error) {
	if err := r.Input.NeedTimeSeries("input"); err != nil {
		return nil, grid{}, err
	}
	g, old := grid{rate: r.Rate}, r.Input.SampleRate()
	unfit := engine.BadArg("rate", "the input cannot go from %g Hz to %g Hz", old, r.Rate).Fix("The rate is in Hz; it must leave some samples, and be at most %d times the old one.", mostUpsampling)
	if g.up, g.down = dsp.Ratio(r.Rate/old, largestTerm); g.up == 0 || r.Rate > mostUpsampling*old {
		return nil, g, unfit
	}
	if reached := old * float64(g.up) / float64(g.down); math.Abs(reached/r.Rate-1) > 1e-8 {
		g.rate = reached
		env.Warn("%.10g Hz is the nearest rate to %g Hz that a polyphase filter reaches from %.10g Hz", reached, r.Rate, old)
	}
	if epochs, ok := r.Input.(*data.Epochs); ok {
		first := data.Sample(epochs.Axes[1].Values[0], old)
		length := g.nearest(first+epochs.Axes[1].Len()) - g.nearest(first)
		if length == 0 {
			return nil, g, unfit
		}
		out := epochs.Reshaped([]data.Axis{epochs.Axes[0], data.TimeAxis(g.nearest(first), length, g.rate)})
		out.Rate = g.rate
		return out, g, nil
	}
	out := *r.Input.(*data.Signal)
	out.RecordedRate = cmp.Or(out.RecordedRate, out.Rate)
	out.Rate, out.Length, out.Data = g.rate, g.next(out.Length), nil
	return &out, g, nil
}

func (r *resample) Preview(_ context.Context, env *engine.Env) (any, error) {
	out, _, err := r.outline(env)
	return out, err
}

func (r *resample) Run(_ context.Context, env *engine.Env) (data.Series, error) {
	outline, g, err := r.outline(env)
	if err != nil || g.up == g.down {
		return r.Input, err
	}
	resampler := dsp.NewResampler(g.up, g.down)
	if out, ok := outline.(*data.Epochs); ok {
		in := r.Input.(*data.Epochs)
		first := data.Sample(in.Axes[1].Values[0], in.Rate)
		out.Stored = recording.NewRows(len(out.Trials), out.Size())
		return out, env.Parallel(len(out.Trials), func(_, i int) error {
			dst := out.Rows(i)
			for channel, row := range in.Rows(i) {
				resampler.ResamplePiece(dst[channel], g.nearest(first), row, first)
			}
			return nil
		})
	}
	in, out := r.Input.(*data.Signal), outline.(*data.Signal)
	out.Data = recording.NewRows(len(out.Channels), out.Length)
	data.WarnOfSpreading(env, in)
	return out, env.Parallel(len(out.Channels), func(_, channel int) error {
		if !recording.Measured(in.Channels[channel]) {
			g.keepPulses(out.Data[channel], in.Data[channel])
			return nil
		}
		before := in.SegmentsOf(channel)
		if len(in.Channels[channel].Missing) > 0 {
			recording.Blank(out.Data[channel])
		}
		for _, to := range out.SegmentsOf(channel) {
			middle := (to[0] + to[1] - 1) * g.down / (2 * g.up)
			if at := sort.Search(len(before), func(i int) bool { return before[i][0] > middle }); len(before) > 0 {
				from := before[max(0, at-1)]
				resampler.ResamplePiece(out.Data[channel][to[0]:to[1]], to[0], in.Data[channel][from[0]:from[1]], from[0])
			}
		}
		return nil
	})
}

// keepPulses takes the first code within each new sample, so that a pulse
// shorter than one survives.
func (g grid) keepPulses(dst, src []float32) {
	for i := range dst {
		start := min(i*g.down/g.up, len(src)-1)
		dst[i] = cmp.Or(src[start:min(max((i+1)*g.down/g.up, start+1), len(src))]...)
	}
}
