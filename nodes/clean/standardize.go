package clean

import (
	"context"
	"math"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/recording"
	"github.com/gyrus/gyrus/nodes/internal/signal/dsp"
)

func standardizeKind() *engine.Kind {
	return engine.NewKind(engine.Spec{Name: "standardize", Version: 2, Area: area, Methods: standardizeMethods, Doc: standardizeHelp}, (*standardize).Run)
}

const standardizeHelp = `Scales to zero mean and unit standard deviation.

After a split, means and deviations across trials come from the train trials alone. A signal is scaled channel
by channel, without its stretches that are annotated as bad. What is constant becomes zero.`

const standardizeMethods = `Values were standardised per {{.per}}.`

func init() { data.RegisterPortable[scaler]("scaler") }

type standardize struct {
	Input data.Series `arg:"input"`
	Per   string      `arg:"per" default:"feature" choices:"feature,channel,trial" doc:"For epochs: each value across trials, each channel across trials and time, or each channel within each trial."`
	DDOF  int         `arg:"ddof" default:"0" min:"0" max:"1" doc:"The variance divides by the count less this."`
}

type standardized struct {
	Data  data.Series `port:"data"`
	Model *data.Model `port:"model" doc:"The fitted scaling of epochs, for apply."`
}

func (s *standardize) Preview(context.Context, *engine.Env) (any, error) { return s.Input, nil }

func (s *standardize) Run(_ context.Context, env *engine.Env) (*standardized, error) {
	epochs, isEpochs := s.Input.(*data.Epochs)
	if !isEpochs {
		signal, err := s.scaleSignal(env)
		return &standardized{signal, &data.Model{Method: "standardize"}}, err
	}
	scale := &scaler{Groups: epochs.Axes[0].Len(), DDOF: s.DDOF}
	model := data.NewModel("standardize", epochs)
	var out *data.Epochs
	var err error
	if s.Per == "trial" {
		model.Transformer = scale
		out, err = model.Apply(env, epochs)
	} else {
		out, model, err = data.FitTransform(env, "standardize", epochs, data.WithoutLabels, func(train *data.Epochs) (data.Transformer, error) {
			if s.Per == "feature" {
				scale.Groups = train.Size()
			}
			scale.Means, scale.Factors = scale.moments(len(train.Trials), func(i int) []float32 { return train.At(i, nil) })
			return scale, nil
		})
	}
	return &standardized{out, model}, err
}

const unitless = "SD"

func (s *standardize) scaleSignal(env *engine.Env) (data.Series, error) {
	signal := s.Input.(*data.Signal).WithoutBadStretches(env)
	channels, scales := signal.Where(recording.Measured), make([]scaler, len(signal.Channels))
	for _, channel := range channels {
		segments := signal.SegmentsOf(channel)
		if len(segments) == 0 && !signal.Channels[channel].Bad {
			return nil, engine.BadArg("input", "the channel %q has no samples that are valid and not annotated as bad", signal.Channels[channel].Name).Fix("Leave it out with `pick`.")
		}
		own := &scales[channel]
		own.Groups, own.DDOF = 1, s.DDOF
		own.Means, own.Factors = own.moments(len(segments), func(i int) []float32 { return signal.Data[channel][segments[i][0]:segments[i][1]] })
	}
	out, err := data.RewriteEach(env, s.Input, channels, func(channels []int, dst, src [][]float32) error {
		return env.Parallel(len(dst), func(_, i int) error { return scales[channels[i]].Transform(dst[i], src[i]) })
	})
	return out.WithSensors(recording.InUnit(*out.Sensors(), unitless)), err
}

// scaler treats a trial as Groups equal runs of values, each scaled as one.
type scaler struct {
	Groups, DDOF int
	// Means and Factors are empty if each trial is scaled by its own.
	Means, Factors []float64
}

// moments takes two passes, which stays exact under a large offset.
func (s *scaler) moments(trials int, trial func(i int) []float32) (means, factors []float64) {
	means, factors = make([]float64, s.Groups), make([]float64, s.Groups)
	count := 0
	for i := range trials {
		values := trial(i)
		width := len(values) / s.Groups
		count += width
		for group := range means {
			for _, value := range values[group*width:][:width] {
				means[group] += float64(value)
			}
		}
	}
	for group := range means {
		means[group] /= float64(count)
	}
	for i := range trials {
		values := trial(i)
		width := len(values) / s.Groups
		for group, mean := range means {
			for _, value := range values[group*width:][:width] {
				factors[group] += (float64(value) - mean) * (float64(value) - mean)
			}
		}
	}
	for group, squares := range factors {
		// A spread within the rounding of the mean is no signal.
		rounding := dsp.Rounding / 4 * means[group]
		if factors[group] = 0; squares > float64(count)*rounding*rounding {
			factors[group] = math.Sqrt(float64(count-s.DDOF) / squares)
		}
	}
	return means, factors
}

func (*scaler) Unit() string { return unitless }

func (s *scaler) Axes(input []data.Axis) []data.Axis { return input }

func (s *scaler) Transform(dst, trial []float32) error {
	means, factors, width := s.Means, s.Factors, len(trial)/s.Groups
	if means == nil {
		means, factors = s.moments(1, func(int) []float32 { return trial })
	}
	for group, mean := range means {
		for i := group * width; i < (group+1)*width; i++ {
			dst[i] = float32((float64(trial[i]) - mean) * factors[group])
		}
	}
	return nil
}
