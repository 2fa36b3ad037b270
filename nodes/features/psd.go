package features

import (
	"context"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
)

func psdKind() *engine.Kind {
	return engine.NewKind(engine.Spec{Name: "psd", Version: 2, Area: area, Methods: psdMethods, Doc: psdHelp}, (*psd).Run)
}

const psdHelp = `Estimates the power spectral density by Welch's method.

Segments lose their mean and pass a Hann window, as in SciPy's welch. A signal gives an array of channel x
frequency; in epochs, frequency replaces time. Stretches that are annotated as bad are left out, and bad
channels get no values.`

const psdMethods = `Power spectra were estimated by Welch's method
(Hann window{{with .window}} of {{.}} s{{end}}, overlap {{.overlap}}).`

type psd struct {
	welch
	Low  float64  `arg:"low" default:"0" min:"0" unit:"Hz" doc:"Lowest frequency to keep."`
	High *float64 `arg:"high" above:"0" unit:"Hz" doc:"Highest frequency to keep; by default half the sampling rate."`
}

func (p *psd) Check() error { return data.CheckBand(&p.Low, p.High, 0) }

func (p *psd) plan() (length int, r reduction, err error) {
	if length, err = p.segment(); err != nil {
		return 0, r, err
	}
	rate := p.Input.SampleRate()
	first := firstAt(p.Low, rate/float64(length))
	r = reduction{data.Axis{Name: "frequency", Unit: "Hz"}, "psd", squaredUnit(p.Input) + "/Hz", func(dst []float32, density []float64) {
		for i := range dst {
			dst[i] = float32(density[first+i])
		}
	}}
	for k := first; k <= length/2 && (p.High == nil || float64(k)*rate/float64(length) <= *p.High+1e-9); k++ {
		r.axis.Values = append(r.axis.Values, float64(k)*rate/float64(length))
	}
	if r.axis.Len() == 0 {
		err = engine.BadArg("low", "no frequency is left: they are %g Hz apart, up to %g Hz", rate/float64(length), rate/2).Fix("Widen the band, or lengthen the window.")
	}
	return length, r, err
}

func (p *psd) Preview(context.Context, *engine.Env) (any, error) {
	_, r, err := p.plan()
	if err != nil {
		return nil, err
	}
	return p.outline(r), nil
}

func (p *psd) Run(_ context.Context, env *engine.Env) (data.Shaped, error) {
	p.skipBadStretches(env)
	length, r, err := p.plan()
	if err != nil {
		return nil, err
	}
	return p.compute(env, length, r)
}
