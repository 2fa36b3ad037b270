package cortical

import (
	"context"
	"errors"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/formats/fif"
	"github.com/gyrus/gyrus/nodes/internal/head/inverse"
	"github.com/gyrus/gyrus/nodes/internal/numeric/linalg"
	"github.com/gyrus/gyrus/nodes/internal/numeric/simd"
	"github.com/gyrus/gyrus/nodes/internal/numeric/sliceops"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

func covarianceKind() *engine.Kind {
	return engine.NewKind(engine.Spec{Name: "covariance", Version: 2, Area: area, Methods: covarianceMethods, Doc: covarianceHelp}, (*covariance).Run)
}

const covarianceHelp = `Estimates the covariance of the noise at the sensors, or reads one.

The input is epochs with a baseline, of which only train trials count, or a signal such as an empty room. Each
channel's mean is taken out, and stretches that are annotated as bad are left out. Regularising keeps the rank:
it adds nothing in the directions that a reference, a projector or ICA has emptied.`

const covarianceMethods = `The noise covariance was {{with .path}}read from {{.}}{{else}}estimated from the data{{end}},
and regularised by {{.regularize}} of the mean variance.`

type covariance struct {
	Input      data.Series `arg:"input" doc:"The noise. With path, any recording that has the channels; it gives their types."`
	Path       engine.Path `arg:"path,optional" doc:"A -cov.fif file to read instead."`
	From       *float64    `arg:"from" unit:"s" doc:"Start of the noise; by default that of the signal or the trials."`
	To         *float64    `arg:"to" unit:"s" doc:"End of the noise; by default 0 for trials that start before it, and else the end."`
	Regularize float64     `arg:"regularize" default:"0.1" min:"0" doc:"Share of the mean variance of its type of sensor that is added to each."`
}

func (c *covariance) Check() error {
	if c.Path != "" && (c.From != nil || c.To != nil) {
		return engine.BadArg("path", "a covariance that is read has no from or to").Fix("Remove them, or path.")
	}
	return data.CheckPlainPath("path", c.Path)
}

func (c *covariance) window() (start, end int, err error) {
	to := c.To
	if epochs, ok := c.Input.(*data.Epochs); ok && to == nil && epochs.NeedTimeSeries("input") == nil && epochs.Axes[1].Values[0] < 0 && (c.From == nil || *c.From < 0) {
		to = new(min(0, slices.Max(epochs.Axes[1].Values)+1/epochs.Rate))
	}
	return timeWindow(c.Input, c.From, to)
}

func (c *covariance) Preview(context.Context, *engine.Env) (any, error) {
	_, _, err := c.window()
	return &data.Covariance{Info: *c.Input.Sensors()}, err
}

func (c *covariance) Run(_ context.Context, env *engine.Env) (out *data.Covariance, err error) {
	info := *c.Input.Sensors()
	if c.Path == "" {
		info = flatAsBad(env, c.Input)
	}
	good, err := goodChannels(&info)
	if err != nil {
		return nil, err
	}
	if c.Path != "" {
		out, err = c.read(good)
	} else {
		out, err = c.estimate(env, good)
	}
	if err != nil {
		return nil, err
	}
	for _, channel := range info.Channels {
		if channel.Bad {
			out.LeftOut = append(out.LeftOut, channel.Name)
		}
	}
	out.Channels = out.Sampled()
	matrix := mat.NewDense(len(out.Channels), len(out.Channels), out.Values)
	for _, sensor := range brainTypes {
		own := out.Where(func(c data.Channel) bool { return c.Type == sensor })
		if len(own) == 0 {
			continue
		}
		// With few samples, empty directions say nothing about the noise.
		enough := out.Samples > len(own) || out.Samples <= 0
		rank, err := inverse.Regularise(matrix, own, c.Regularize, enough)
		if err != nil {
			return nil, engine.Within("input", err)
		} else if rank == 0 {
			return nil, engine.BadArg("input", "the %s channels are flat", sensor).Fix("Take the noise from another stretch.")
		} else if out.Samples > 0 && out.Samples < 5*len(own) {
			env.Warn("%d samples are few for the covariance of %d %s channels", out.Samples, len(own), sensor)
		}
	}
	return out, nil
}

func (c *covariance) read(good []int) (*data.Covariance, error) {
	var stored *fif.Covariance
	err := fif.With(string(c.Path), func(root *fif.Block) (err error) { stored, err = root.Covariance(); return err })
	if err != nil {
		return nil, unreadable("path", c.Path, err, "Give a -cov.fif file.")
	}
	out := &data.Covariance{Info: data.Info{Projectors: stored.Projectors}, Samples: stored.Freedom}
	var rows []int
	for _, channel := range sliceops.Take(c.Input.Sensors().Channels, good) {
		if at, err := recording.Find(stored.Names(), []string{channel.Name}); err == nil && !stored.Channels[at[0]].Bad {
			rows, out.Channels = append(rows, at[0]), append(out.Channels, channel)
		} else if err == nil {
			out.LeftOut = append(out.LeftOut, channel.Name)
		}
	}
	if len(rows) == 0 {
		return nil, unreadable("path", c.Path, errors.New("it has none of the input's channels"), "Give the covariance of the same sensors.")
	}
	out.Values = submatrix(stored.Values, len(stored.Channels), rows)
	return out, nil
}

func submatrix(values []float64, size int, indices []int) (part []float64) {
	for _, i := range indices {
		part = append(part, sliceops.Take(values[i*size:], indices)...)
	}
	return part
}

func (c *covariance) estimate(env *engine.Env, good []int) (*data.Covariance, error) {
	start, end, err := c.window()
	if err != nil {
		return nil, err
	}
	info, n := c.Input.Sensors(), len(good)
	scatter, sums, samples := mat.NewDense(n, n, nil), make([]float64, n), 0
	for _, rows := range stretches(fitting(env, c.Input, good), good, start, end) {
		linalg.AddScatter(scatter, rows)
		ones := slices.Repeat([]float64{1}, len(rows[0]))
		for i, row := range rows {
			sums[i] += simd.Dot(row, ones)
		}
		samples += len(ones)
	}
	if samples < 2 {
		return nil, engine.BadArg("input", "there are %d samples of noise", samples).Fix("Choose a longer stretch.")
	}
	total := mat.NewVecDense(n, sums)
	scatter.RankOne(scatter, -1/float64(samples), total, total)
	floats.Scale(1/float64(samples-1), scatter.RawMatrix().Data)
	applied := slices.DeleteFunc(slices.Clone(info.Projectors), func(p recording.Projector) bool { return !p.Applied })
	return &data.Covariance{Info: data.Info{Channels: sliceops.Take(info.Channels, good), Projectors: applied}, Values: scatter.RawMatrix().Data, Samples: samples}, nil
}
