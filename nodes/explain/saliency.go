package explain

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/learning/nn"
	"github.com/gyrus/gyrus/nodes/internal/numeric/seeded"
	"github.com/gyrus/gyrus/nodes/internal/numeric/simd"
)

func saliencyKind() *engine.Kind {
	return engine.NewKind(engine.Spec{Name: "saliency", Version: 3, Area: area, Methods: saliencyMethods, Doc: saliencyHelp}, (*saliency).Run)
}

const saliencyHelp = `Shows which inputs raise the score of each class.

For each held-out trial it takes the gradient of its own class's score (before the softmax) by the input, and
divides it by its standard deviation. These are averaged for each class; a class without held-out trials is NaN.
It works for networks and linear models.`

const saliencyMethods = `Saliency was the gradient of each {{.role}} trial's class score by the input,
divided by its standard deviation{{if eq .absolute "true"}}, taken as its size{{end}} and averaged for each class.`

type saliency struct {
	probe
	Absolute   bool        `arg:"absolute" default:"false" doc:"Average the gradients' sizes. Use it for rhythms, whose gradients change sign with their phase."`
	SmoothGrad *smoothGrad `block:"smooth_grad" doc:"Average each trial's gradient over noisy copies (Smilkov et al. 2017)."`
	engine.Seeded
}

type smoothGrad struct {
	Repeats int     `arg:"repeats" default:"20" min:"1" max:"10000" doc:"Number of copies."`
	Noise   float64 `arg:"noise" default:"0.15" min:"0" doc:"Standard deviation of the noise, as a share of the range of the trial's values."`
}

type saliencies struct {
	Values   *data.Array `port:"values" doc:"label x the axes of a trial."`
	Channels *data.Array `port:"channels" doc:"The root mean square of values, for each position along a trial's first axis: a scalp map, if that is channel."`
}

func (s *saliency) Run(_ context.Context, env *engine.Env) (*saliencies, error) {
	trials, labels, err := s.heldOut(env)
	if err != nil {
		return nil, err
	}
	model, ok := s.Model.Classifier.(data.Differentiable)
	if !ok {
		return nil, engine.BadArg("model", "the model of %s has no gradient", s.Model.Method).Fix("Use occlusion, which works for any classifier.")
	}
	repeats, at, size := 1, trials.At, trials.Size()
	if s.SmoothGrad != nil {
		repeats, at = s.SmoothGrad.Repeats, s.noisy(trials)
	}
	var classes []int
	for _, label := range labels {
		classes = append(classes, slices.Repeat([]int{label}, repeats)...)
	}
	sums, counts, own := make([]float64, len(s.Model.Classes)*size), make([]float64, len(s.Model.Classes)), make([]float64, size)
	err = model.Gradients(env, classes, at, func(i int, gradient []float32) {
		if simd.AddScaled(own, 1, gradient); (i+1)%repeats == 0 {
			s.add(sums[classes[i]*size:][:size], own)
			counts[classes[i]]++
			clear(own)
		}
	})
	if bad, ok := errors.AsType[*nn.SampleError](err); ok {
		return nil, engine.BadArg("input", "%s holds NaN or infinite values", trials.Trials[bad.Index/repeats]).Fix("Drop it with reject.")
	}
	return s.arrays(trials, sums, counts), err
}

// noisy lists the copies of each trial in turn.
func (s *saliency) noisy(trials *data.Epochs) func(int, []float32) []float32 {
	return func(i int, scratch []float32) []float32 {
		trial := i / s.SmoothGrad.Repeats
		values := append(scratch[:0], trials.At(trial, scratch)...)
		random := seeded.New(s.Seed, "smooth_grad", trials.Trials[trial].Span, i%s.SmoothGrad.Repeats)
		deviation := s.SmoothGrad.Noise * float64(slices.Max(values)-slices.Min(values))
		for j := range values {
			values[j] += float32(deviation * random.NormFloat64())
		}
		return values
	}
}

// add standardises a gradient, and adds it to a sum.
func (s *saliency) add(sum, gradient []float64) {
	n := float64(len(gradient))
	mean := floats.Sum(gradient) / n
	deviation := math.Sqrt(max(0, floats.Dot(gradient, gradient)/n-mean*mean))
	if deviation == 0 {
		return
	}
	for i, value := range gradient {
		if s.Absolute {
			value = math.Abs(value)
		}
		sum[i] += value / deviation
	}
}

func (s *saliency) arrays(trials *data.Epochs, sums, counts []float64) *saliencies {
	axes, size := trials.Axes, trials.Size()
	squares, width, present := make([]float64, axes[0].Len()), size/axes[0].Len(), 0.0
	for class, count := range counts {
		means := sums[class*size:][:size]
		if floats.Scale(1/count, means); count > 0 {
			present++
			for i, mean := range means {
				squares[i/width] += mean * mean
			}
		}
	}
	for i, square := range squares {
		squares[i] = math.Sqrt(square / (present * float64(width)))
	}
	labelled := append([]data.Axis{{Name: "label", Labels: s.Model.Classes}}, axes...)
	return &saliencies{s.array(trials, "saliency", "a.u.", sums, labelled...), s.array(trials, "saliency", "a.u.", squares, axes[0])}
}
