package clean

import (
	"context"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/numeric/par"
	"github.com/gyrus/gyrus/nodes/internal/recording"
	"github.com/gyrus/gyrus/nodes/internal/signal/dsp"
)

func filterKind() *engine.Kind {
	return engine.NewKind(engine.Spec{Name: "filter", Version: 2, Area: area, Methods: filterMethods, Doc: filterHelp}, (*filter).Run)
}

const filterHelp = `Keeps a frequency band.

By default a Butterworth filter runs forward and backward, as SciPy's sosfiltfilt does, and shifts nothing in
time. The FIR filter is a Hamming-windowed sinc with MNE's default design: low and high are the edges of its
pass band. Trigger channels pass unchanged, and no filter runs across a pause in the recording.`

const filterMethods = `The data were
{{if and .low .high}}band-pass filtered from {{.low}} to {{.high}} Hz
{{- else if .high}}low-pass filtered at {{.high}} Hz
{{- else}}high-pass filtered at {{.low}} Hz{{end}}
with a {{if eq .causal "true"}}causal{{else}}zero-phase{{end}}
{{if eq .method "fir"}}Hamming-windowed FIR filter
{{- else}}Butterworth filter of order {{.order}}{{if eq .causal "false"}}, run forward and backward{{end}}{{end}}
{{- with .transition}}, with transitions of {{.}} Hz{{end}}.`

type filter struct {
	Input      data.Series `arg:"input"`
	Low        *float64    `arg:"low" above:"0" unit:"Hz" doc:"Lower edge; leave it out for a low-pass."`
	High       *float64    `arg:"high" above:"0" unit:"Hz" doc:"Upper edge; leave it out for a high-pass."`
	Order      int         `arg:"order" default:"4" min:"1" max:"16" doc:"Order of the Butterworth prototype."`
	Method     string      `arg:"method" default:"butterworth" choices:"butterworth,fir" doc:"Type of filter."`
	Transition *float64    `arg:"transition" above:"0" unit:"Hz" doc:"Width of the FIR filter's slopes; by default a quarter of each edge, and at least 2 Hz where there is room."`
	Causal     bool        `arg:"causal" default:"false" doc:"Use no later sample, as an online system must. This delays the signal."`
}

func (f *filter) Check() error {
	if f.Low == nil && f.High == nil {
		return engine.Errorf("the filter has no band").Fix("Set low, high or both.")
	}
	if f.Transition != nil && f.Method != "fir" {
		return engine.BadArg("transition", "a Butterworth filter has no transition width").Fix(`Set method = "fir", or steepen it with order.`)
	}
	return data.CheckBand(f.Low, f.High, 0)
}

func (f *filter) Preview(context.Context, *engine.Env) (any, error) {
	return f.Input, data.CheckBand(f.Low, f.High, f.Input.SampleRate())
}

func (f *filter) Run(_ context.Context, env *engine.Env) (data.Series, error) {
	if err := data.CheckBand(f.Low, f.High, f.Input.SampleRate()); err != nil {
		return nil, err
	}
	if err := f.Input.NeedTimeSeries("input"); err != nil {
		return nil, err
	}
	low, high, rate := orZero(f.Low), orZero(f.High), f.Input.SampleRate()
	var filter design = dsp.Butterworth(f.Order, low, high, rate)
	if f.Method == "fir" {
		filter = dsp.WindowedSinc(low, high, orZero(f.Transition), rate)
	}
	return applyFilter(env, f.Input, filter, f.Causal, f.Low == nil)
}

type design interface {
	Settling() int
	ZeroPhase(run par.Runner, dst, src [][]float32) error
	Causal(run par.Runner, dst, src [][]float32) error
}

func applyFilter(env *engine.Env, input data.Series, filter design, causal, keepsOffset bool) (data.Series, error) {
	apply, settling, rate := filter.ZeroPhase, filter.Settling(), input.SampleRate()
	if causal {
		apply = filter.Causal
	}
	data.WarnOfSpreading(env, input)
	_, isEpochs := input.(*data.Epochs)
	return data.RewriteEach(env, input, input.Sensors().Where(recording.Measured), func(_ []int, dst, src [][]float32) error {
		if len(src) > 0 && len(src[0]) <= settling && isEpochs {
			env.Warn("the epochs last %.3g s, too short for this filter to settle (%.3g s); filter above `epoch`", float64(len(src[0]))/rate, float64(settling)/rate)
		} else if len(src) > 0 && len(src[0]) <= settling {
			env.Warn("some stretches of the recording are too short for this filter to settle (%.3g s); widen its band or its slopes", float64(settling)/rate)
		}
		err := apply(env, dst, src)
		// Of a constant, rounding would leave a residue that later steps take for a signal.
		for i, row := range src {
			if !dsp.Constant(row) {
				continue
			}
			clear(dst[i])
			for t := 0; keepsOffset && t < len(row); t++ {
				dst[i][t] = row[0]
			}
		}
		return err
	})
}

func orZero(value *float64) float64 {
	if value == nil {
		return 0
	}
	return *value
}
