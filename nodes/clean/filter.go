package clean

import (
	"context"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/dsp"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

func filterKind() *engine.Kind {
	return engine.NewKind(engine.Spec{Name: "filter", Version: 1, Area: area, Doc: `Keeps a frequency band without shifting it in time.

A Butterworth filter runs forward and backward, as SciPy's sosfiltfilt does. Trigger channels pass unchanged, and no filter runs across a pause in the recording.`}, (*filter).Run)
}

type filter struct {
	Input data.Series `arg:"input"`
	Low   *float64    `arg:"low" above:"0" unit:"Hz" doc:"Lower edge; leave it out for a low-pass."`
	High  *float64    `arg:"high" above:"0" unit:"Hz" doc:"Upper edge; leave it out for a high-pass."`
	Order int         `arg:"order" default:"4" min:"1" max:"16" doc:"Order of the Butterworth prototype."`
}

func (f *filter) Check() error {
	if f.Low == nil && f.High == nil {
		return engine.Errorf("the filter has no band").Fix("Set low, high or both.")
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
	cascade := dsp.Butterworth(f.Order, orZero(f.Low), orZero(f.High), f.Input.SampleRate())
	return f.Input.Rewrite(env, f.Input.Sensors().Where(recording.Measured), func(dst, src [][]float32) error {
		if len(src) > 0 && len(src[0]) <= cascade.Padding() {
			env.Warn("some stretches are only %d samples long, too short for this filter to settle", len(src[0]))
		}
		return cascade.ZeroPhase(env, dst, src)
	})
}

func orZero(value *float64) float64 {
	if value == nil {
		return 0
	}
	return *value
}
