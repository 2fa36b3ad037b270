package trials

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/numeric/simd"
	"github.com/gyrus/gyrus/nodes/internal/recording"
	"github.com/gyrus/gyrus/nodes/internal/signal/dsp"
)

func baselineKind() *engine.Kind {
	return engine.NewKind(engine.Spec{Name: "baseline", Version: 1, Area: area, Methods: baselineMethods, Doc: baselineHelp}, (*baseline).Run)
}

const baselineHelp = `Relates each time course to its own mean over a stretch.

It takes epochs, averages and maps whose last axis is time. With m and s for the mean and standard deviation of
the stretch, the methods give x - m, x / m, 100 (x - m) / m, 10 log10(x / m) and (x - m) / s, as MNE's rescale
does. The three that divide by m are for power. On single trials they are biased, so average first.`

const baselineMethods = `Each time course was related to its baseline, from {{with .from}}{{.}} s{{else}}its start{{end}} to {{.to}} s,
{{if eq .method "subtract"}}by subtracting its mean{{else if eq .method "ratio"}}as a ratio to its mean
{{- else if eq .method "percent"}}as a change in percent{{else if eq .method "db"}}in decibels{{else}}as a z-score{{end}}.`

type baseline struct {
	Input  data.Shaped `arg:"input"`
	From   *float64    `arg:"from" unit:"s" doc:"Start of the baseline; by default that of the input."`
	To     float64     `arg:"to" default:"0" unit:"s" doc:"End of the baseline."`
	Method string      `arg:"method" default:"subtract" choices:"subtract,ratio,percent,db,z" doc:"How values are related to it."`
}

func (b *baseline) Preview(context.Context, *engine.Env) (any, error) {
	_, _, err := b.Input.Outline().TimeWindow(b.From, &b.To)
	return b.Input, err
}

func (b *baseline) divides() bool { return b.Method != "subtract" && b.Method != "z" }

func (b *baseline) Run(_ context.Context, env *engine.Env) (data.Shaped, error) {
	outline := b.Input.Outline()
	start, end, err := outline.TimeWindow(b.From, &b.To)
	if err != nil {
		return nil, err
	}
	length, bad := outline.Axes[len(outline.Axes)-1].Len(), outline.BadValues()
	relate := func(dst, values []float32) error {
		for at := 0; at < len(values); at += length {
			course := values[at:][:length]
			if bad != nil && bad[at] {
				recording.Blank(dst[at:][:length])
			} else if b.divides() && slices.Min(course[start:end]) < 0 {
				return engine.BadArg("method", "the method %q needs power, and the baseline%s has negative values", b.Method, outline.ChannelAt(at)).Fix(`Use "subtract" or "z", or compute power first, without decibels.`)
			} else if !b.relate(dst[at:][:length], course, course[start:end]) {
				env.Warn("the baseline%s is flat or has missing values, so nothing can be related to it", outline.ChannelAt(at))
			}
		}
		return nil
	}
	data.WarnOfBad(env, &outline.Info)
	unit := cmp.Or(map[string]string{"ratio": "ratio", "percent": "%", "db": "dB", "z": "SD"}[b.Method], outline.Unit)
	if epochs, ok := b.Input.(*data.Epochs); ok {
		out, err := epochs.Map(env, epochs.Axes, relate)
		out.Unit = unit
		return out, err
	}
	values := b.Input.(*data.Array).Data
	outline.Data, outline.Unit = make([]float32, len(values)), unit
	return outline, relate(outline.Data, values)
}

// relate gives NaN, and false, if the stretch cannot serve.
func (b *baseline) relate(dst, course, stretch []float32) bool {
	wide := make([]float64, len(stretch))
	simd.AddScaled(wide, 1, stretch)
	mean, deviation := stat.PopMeanStdDev(wide, nil)
	if math.IsNaN(mean) || b.divides() && mean == 0 || b.Method == "z" && dsp.Constant(stretch) {
		recording.Blank(dst)
		return false
	}
	offset, factor := mean, 1.0
	switch b.Method {
	case "ratio", "db":
		offset, factor = 0, 1/mean
	case "percent":
		factor = 100 / mean
	case "z":
		factor = 1 / deviation
	}
	for t, value := range course {
		if dst[t] = float32((float64(value) - offset) * factor); b.Method == "db" {
			dst[t] = float32(10 * math.Log10(float64(value)*factor))
		}
	}
	return true
}
