package clean

import (
	"context"
	"slices"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/head/scalp"
	"github.com/gyrus/gyrus/nodes/internal/numeric/linalg"
	"github.com/gyrus/gyrus/nodes/internal/numeric/sliceops"
)

func interpolateKind() *engine.Kind {
	return engine.NewKind(engine.Spec{Name: "interpolate", Version: 2, Area: area, Methods: interpolateMethods, Doc: interpolateHelp}, (*interpolate).Run)
}

const interpolateHelp = `Rebuilds bad EEG channels from the others.

It uses spherical splines (Perrin et al. 1989), as MNE does. If no electrode has a position, those of the 10-05
system are taken by name. The rebuilt channels are no longer marked bad.`

const interpolateMethods = `Bad channels{{with .channels}} and {{.}}{{end}} were interpolated with spherical splines.`

type interpolate struct {
	Input    data.Series `arg:"input"`
	Channels []string    `arg:"channels,optional" doc:"Channels to rebuild, beside those that are marked bad."`
}

// repair lists the good channels and then the bad ones, with the weights of
// the good for each bad one.
type repair struct {
	good, bad []int
	weights   []float64
	info      data.Info
}

func (p *interpolate) plan() (r repair, err error) {
	r.info = *p.Input.Sensors()
	r.info.Channels = slices.Clone(r.info.Channels)
	named, err := data.FindChannels(&r.info, "channels", p.Channels)
	if err != nil {
		return r, err
	}
	for _, i := range named {
		if r.info.Channels[i].Bad = true; !isEEG(r.info.Channels[i]) {
			return r, engine.BadArg("channels", "%q is not an EEG channel", r.info.Channels[i].Name).Fix("Leave it out with `pick` instead.")
		}
	}
	electrodes := r.info.Where(isEEG)
	var known, wanted [][]float64
	for at, position := range scalp.Locate(sliceops.Take(r.info.Channels, electrodes)) {
		switch channel := &r.info.Channels[electrodes[at]]; {
		case channel.Bad && position == nil:
			return r, engine.BadArg("input", "the channel %q has no position", channel.Name).Fix("Give it one with `montage`, or leave it out with `pick`.")
		case channel.Bad:
			channel.Bad, channel.Missing = false, nil
			r.bad, wanted = append(r.bad, electrodes[at]), append(wanted, position)
		case position != nil:
			r.good, known = append(r.good, electrodes[at]), append(known, position)
		}
	}
	if len(r.bad) == 0 {
		return r, nil
	}
	if len(r.good) < 3 {
		return r, engine.BadArg("input", "only %d good EEG channels have positions", len(r.good)).Fix("Interpolate before picking channels, and set positions with `montage`.")
	}
	directions := scalp.Directions(append(known, wanted...))
	r.weights, err = scalp.SplineWeights(directions[:len(r.good)], directions[len(r.good):])
	return r, err
}

func (p *interpolate) Preview(context.Context, *engine.Env) (any, error) {
	r, err := p.plan()
	return p.Input.WithSensors(r.info), err
}

func (p *interpolate) Run(_ context.Context, env *engine.Env) (data.Series, error) {
	r, err := p.plan()
	if err != nil || len(r.bad) == 0 {
		return p.Input, err
	}
	env.Note(data.TopicCaveat, "interpolated %s", engine.QuoteAll(sliceops.Take(r.info.Names(), r.bad)))
	data.WarnOfFlat(env, p.Input, r.good, "they pull the rebuilt ones toward their level")
	out, err := p.Input.WithSensors(r.info).Rewrite(env, slices.Concat(r.good, r.bad), func(dst, src [][]float32) error {
		for i := range r.good {
			copy(dst[i], src[i])
		}
		linalg.Mix(dst[len(r.good):], r.weights, src[:len(r.good)])
		return nil
	})
	// The good channels have not changed, so none lacks what another does.
	if signal, ok := out.(*data.Signal); ok {
		for _, i := range r.good {
			signal.Channels[i], signal.Data[i] = r.info.Channels[i], p.Input.(*data.Signal).Data[i]
		}
	}
	return out, err
}
