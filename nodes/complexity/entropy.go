package complexity

import (
	"context"
	"math"
	"slices"
	"sync/atomic"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/recording"
	"github.com/gyrus/gyrus/nodes/internal/signal/dsp"
	"github.com/gyrus/gyrus/nodes/internal/signal/entropy"
)

func entropyKind() *engine.Kind {
	return engine.NewKind(engine.Spec{Name: "entropy", Version: 2, Area: area, Doc: entropyHelp}, (*seriesEntropy).Run)
}

const entropyHelp = `Computes sample, approximate or local sample entropy of each channel of each trial, at several scales.

The result is channel x scale, in nats. For windows along a recording, cut them with epoch and every, or with
crop. Counts are exact, in the maximum norm. All three use the same templates; approximate entropy counts self
matches and the others do not. A flat channel has entropy 0. Where nothing matches, the value is NaN and a
warning says so.`

// templates holds the arguments that say which stretches match.
type templates struct {
	M      int     `arg:"m" default:"2" min:"1" max:"10" doc:"Number of past values in a template. Above 2 is far slower on long series."`
	R      float64 `arg:"r" default:"0.2" above:"0" doc:"Largest difference at which two values match, in standard deviations."`
	Scales []int   `arg:"scales" default:"[1]" min:"1" doc:"Numbers of samples that are averaged into one value."`
}

func (t templates) Check() error {
	if len(t.Scales) == 0 {
		return engine.BadArg("scales", "scales is empty").Fix("Give at least one, such as [1, 2, 4].")
	}
	return nil
}

// checkLength needs two templates at the coarsest scale.
func (t templates) checkLength(what string, samples int) error {
	if scale := slices.Max(t.Scales); samples/scale < t.M+2 {
		return engine.BadArg("scales", "%s has %d samples, and scale %d with m = %d needs %d", what, samples, scale, t.M, scale*(t.M+2)).Fix("Use smaller scales or longer stretches.")
	}
	return nil
}

func (t templates) axis() data.Axis {
	axis := data.Axis{Name: "scale", Unit: "samples"}
	for _, scale := range t.Scales {
		axis.Values = append(axis.Values, float64(scale))
	}
	return axis
}

type seriesEntropy struct {
	Input   *data.Epochs `arg:"input"`
	Measure string       `arg:"measure" default:"sample" choices:"sample,approximate,local" doc:"Where the average over time is taken: of the counts, of the logarithms, or of the probabilities."`
	templates
	RelativeTo string `arg:"relative_to" default:"trial" choices:"trial,scale,none" doc:"Whose standard deviation r refers to: the trial's, the trial's at each scale, or none, for input that is standardized already."`
}

func (e *seriesEntropy) outline() (*data.Epochs, error) {
	if err := e.Input.NeedTimeSeries("input"); err != nil {
		return nil, err
	}
	return e.Input.Reshaped([]data.Axis{e.Input.Axes[0], e.axis()}), e.checkLength("a trial", e.Input.Axes[1].Len())
}

func (e *seriesEntropy) Preview(context.Context, *engine.Env) (any, error) { return e.outline() }

func (e *seriesEntropy) Run(_ context.Context, env *engine.Env) (*data.Epochs, error) {
	outline, err := e.outline()
	if err != nil {
		return nil, err
	}
	var undefined atomic.Int64
	data.WarnOfBad(env, &e.Input.Info)
	out, err := e.Input.Map(env, outline.Axes, func(dst, trial []float32) error {
		rows := recording.Rows(trial, len(e.Input.Channels))
		return env.Parallel(len(dst), func(_, i int) error {
			row := rows[i/len(e.Scales)]
			if e.Input.Channels[i/len(e.Scales)].Bad {
				recording.Blank(dst[i : i+1])
				return nil
			} else if dsp.Constant(row) {
				return nil
			}
			mean, deviation := entropy.Moments(row)
			if math.IsNaN(deviation) {
				return badChannel(e.Input.Channels[i/len(e.Scales)].Name, "it holds NaN or infinite samples")
			}
			if deviation == 0 || e.RelativeTo == "none" {
				deviation = 1
			}
			coarse, r := entropy.Coarsen(row, e.Scales[i%len(e.Scales)], mean, deviation), e.R
			if e.RelativeTo == "scale" {
				_, own := entropy.Moments(coarse)
				r *= own
			}
			measures, err := entropy.Measure(env, coarse, e.M, r)
			value := map[string]float64{"sample": measures.Sample, "approximate": measures.Approximate, "local": measures.Local}[e.Measure]
			if dst[i] = float32(value); math.IsNaN(value) {
				undefined.Add(1)
			}
			return err
		})
	})
	if n := undefined.Load(); n > 0 {
		env.Warn("%d of %d values are NaN, since no templates matched; raise r, or use longer trials or smaller scales", n, len(out.Trials)*out.Size())
	}
	out.Quantity, out.Unit = "entropy", "nats"
	return out, err
}
