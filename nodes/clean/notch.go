package clean

import (
	"context"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/signal/dsp"
)

func notchKind() *engine.Kind {
	return engine.NewKind(engine.Spec{Name: "notch", Version: 2, Area: area, Methods: notchMethods, Doc: notchHelp}, (*notch).Run)
}

const notchHelp = `Removes mains hum and its harmonics.

Second-order notches (SciPy's iirnotch) run forward and backward. They ring for about 1/width seconds at each
end, so apply them before cutting epochs.`

const notchMethods = `Mains noise at {{.frequency}} Hz
{{- if not .harmonics}} and all its harmonics{{else if ne .harmonics "0"}} and {{.harmonics}} of its harmonics{{end}}
was removed with zero-phase notch filters {{.width}} Hz wide.`

type notch struct {
	Input     data.Series `arg:"input"`
	Frequency float64     `arg:"frequency" min:"1" unit:"Hz" doc:"Frequency of the mains, 50 or 60."`
	Harmonics *int        `arg:"harmonics" min:"0" doc:"Multiples to remove as well; by default all below half the sampling rate."`
	Width     float64     `arg:"width" default:"1" above:"0" unit:"Hz" doc:"Width of each notch, where one pass is 3 dB down."`
}

func (n *notch) Check() error {
	if n.Width >= n.Frequency {
		return engine.BadArg("width", "a notch of %g Hz is too wide for %g Hz", n.Width, n.Frequency).Fix("About 1 Hz is usual.")
	}
	return nil
}

func (n *notch) fits() error {
	if rate := n.Input.SampleRate(); rate > 0 && n.Frequency >= rate/2 {
		return engine.BadArg("frequency", "%g Hz is not below half the sampling rate (%g Hz)", n.Frequency, rate/2).Fix("Remove the hum before resampling, or leave this step out.")
	}
	return n.Input.NeedTimeSeries("input")
}

func (n *notch) Preview(context.Context, *engine.Env) (any, error) { return n.Input, n.fits() }

func (n *notch) Run(_ context.Context, env *engine.Env) (data.Series, error) {
	if err := n.fits(); err != nil {
		return nil, err
	}
	rate := n.Input.SampleRate()
	var frequencies []float64
	for i := 0; float64(i+1)*n.Frequency < rate/2 && (n.Harmonics == nil || i <= *n.Harmonics); i++ {
		frequencies = append(frequencies, float64(i+1)*n.Frequency)
	}
	return applyFilter(env, n.Input, dsp.Notches(frequencies, n.Width, rate), false, true)
}
