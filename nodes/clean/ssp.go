package clean

import (
	"context"
	"errors"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/numeric/linalg"
	"github.com/gyrus/gyrus/nodes/internal/numeric/sliceops"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

func sspKind() *engine.Kind {
	return engine.NewKind(engine.Spec{Name: "ssp", Version: 2, Area: area, Methods: sspMethods, Doc: sspHelp}, (*ssp).Run)
}

const sspHelp = `Projects an artefact's spatial patterns out of the data.

The patterns are the leading principal components, for each type of sensor, of the average around some events
(see detect), or of the input artefact. With neither, it applies the projectors that came with the file. The
result remembers its projectors, for lead fields. Bad channels are left as they are.`

const sspMethods = `Signal-space projection was applied
{{- with .events}}, removing {{if eq $.components "1"}}one component{{else}}{{$.components}} components{{end}}
per sensor type from {{$.from}} to {{$.to}} s around the events {{.}}{{end}}.`

type ssp struct {
	Input      data.Series `arg:"input"`
	Artefact   data.Series `arg:"artefact,optional" doc:"Epochs of the artefact, or a recording of it such as an empty room."`
	Events     []string    `arg:"events,optional" doc:"Instead of artefact: labels of the input signal's events, such as \"blink\"."`
	From       float64     `arg:"from" default:"-0.2" unit:"s" doc:"Start of the artefact, from each of the events."`
	To         float64     `arg:"to" default:"0.2" unit:"s" doc:"End of the artefact, from each of the events."`
	Low        float64     `arg:"low" default:"1" min:"0" unit:"Hz" doc:"High-pass for the copy that is cut around the events; 0 for none."`
	Components int         `arg:"components" default:"1" min:"1" doc:"Patterns to remove for each type of sensor."`
	Average    bool        `arg:"average" default:"true" doc:"Average the artefact's trials first, which keeps brain activity out of the patterns."`
}

type projected struct {
	Data     data.Series `port:"data"`
	Patterns *data.Array `port:"patterns" doc:"The removed patterns, component x channel."`
}

func (s *ssp) Check() error { return data.CheckInterval(s.From, s.To) }

func (s *ssp) fits() error {
	if _, isSignal := s.Input.(*data.Signal); len(s.Events) > 0 && (!isSignal || s.Artefact != nil) {
		return engine.BadArg("events", "events need a signal as input, and no artefact").Fix("Set either events or artefact; for epochs, artefact.")
	}
	var artefactErr error
	if s.Artefact != nil {
		artefactErr = s.Artefact.NeedTimeSeries("artefact")
	}
	return errors.Join(s.Input.NeedTimeSeries("input"), artefactErr, data.CheckBand(&s.Low, nil, s.Input.SampleRate()))
}

func (s *ssp) Preview(context.Context, *engine.Env) (any, error) { return s.Input, s.fits() }

func (s *ssp) Run(_ context.Context, env *engine.Env) (*projected, error) {
	if err := s.fits(); err != nil {
		return nil, err
	}
	info := *s.Input.Sensors()
	info.Projectors = slices.Clone(info.Projectors)
	channels, first := info.Where(isGoodBrain), 0
	if len(channels) == 0 {
		return nil, engine.BadArg("input", "there is no good EEG or MEG channel").Fix("Check the channels' types with `gyrus inspect FILE`.")
	}
	if len(s.Events) > 0 || s.Artefact != nil {
		fitted, err := s.fit(env, channels)
		if err != nil {
			return nil, err
		}
		first, info.Projectors = len(info.Projectors), append(info.Projectors, fitted...)
	} else if len(info.Projectors) == 0 {
		return nil, engine.Errorf("the input has no projectors of its own").Fix("Set events or artefact, to compute some.")
	}
	basis := linalg.Orthonormal(recording.Directions(info.Projectors[first:], sliceops.Take(info.Names(), channels)), 0.01)
	for i := first; i < len(info.Projectors); i++ {
		info.Projectors[i].Applied = true
	}
	out, err := removeComponents(env, s.Input.WithSensors(info), channels, basis, basis)
	patterns := patternArray(&info, channels, basis)
	patterns.Unit = "a.u."
	return &projected{out, patterns}, err
}

// examples gives stretches of the artefact at some channels of the input.
func (s *ssp) examples(env *engine.Env, channels []int) (pieces [][][]float32, err error) {
	if s.Artefact != nil {
		own, err := data.FindChannels(s.Artefact.Sensors(), "artefact", sliceops.Take(s.Input.Sensors().Names(), channels))
		if err != nil {
			return nil, err
		}
		if _, isSignal := s.Artefact.(*data.Signal); isSignal {
			rows, err := joined(env, data.Fittable(env, s.Artefact, own), own, 0, 0)
			return [][][]float32{rows}, err
		}
		for stretch := range fittable(env, s.Artefact, own).Stretches() {
			pieces = append(pieces, sliceops.Take(stretch, own))
		}
		return pieces, nil
	}
	signal := fittable(env, s.Input, channels).(*data.Signal)
	rows, err := joined(env, signal, channels, s.Low, 0)
	if err != nil {
		return nil, err
	}
	offset, from, to := 0, data.Sample(s.From, signal.Rate), data.Sample(s.To, signal.Rate)
	for _, segment := range signal.Segments() {
		for _, event := range signal.Events {
			if at := data.Sample(event.Onset, signal.Rate); slices.Contains(s.Events, event.Label) && from < to && at+from >= segment[0] && at+to <= segment[1] {
				piece := make([][]float32, len(rows))
				for i, row := range rows {
					piece[i] = row[offset+at+from-segment[0]:][:to-from]
				}
				pieces = append(pieces, piece)
			}
		}
		offset += segment[1] - segment[0]
	}
	return pieces, nil
}

// goodInArtefact keeps the input's channels that the artefact does not mark bad.
func (s *ssp) goodInArtefact(env *engine.Env, channels []int) ([]int, error) {
	own, err := data.FindChannels(s.Artefact.Sensors(), "artefact", sliceops.Take(s.Input.Sensors().Names(), channels))
	if err != nil {
		return nil, err
	}
	good := withoutBad(env, s.Artefact.Sensors(), "artefact", own)
	kept := make([]int, len(good))
	for i, channel := range good {
		kept[i] = channels[slices.Index(own, channel)]
	}
	return kept, nil
}

func (s *ssp) fit(env *engine.Env, channels []int) (projectors []recording.Projector, err error) {
	if s.Artefact != nil {
		if channels, err = s.goodInArtefact(env, channels); err != nil {
			return nil, err
		}
	}
	pieces, err := s.examples(env, channels)
	if err != nil {
		return nil, err
	} else if len(pieces) == 0 {
		return nil, engine.BadArg("events", "the recording has no whole stretch around an event called %s", engine.QuoteAll(s.Events)).Fix("Put `detect` above this step, and check its warnings.")
	}
	if s.Average && len(pieces) > 1 {
		pieces = [][][]float32{meanOf(pieces)}
	}
	own := data.Info{Channels: sliceops.Take(s.Input.Sensors().Channels, channels)}
	for _, sensor := range brainTypes {
		group := own.Where(func(c data.Channel) bool { return c.Type == sensor })
		if len(group) == 0 {
			continue
		} else if len(group) <= s.Components {
			return nil, engine.BadArg("components", "removing %d patterns would leave nothing of %d %s channels", s.Components, len(group), sensor).Fix("Remove fewer, or project before picking channels.")
		}
		scatter := mat.NewDense(len(group), len(group), nil)
		for _, piece := range pieces {
			linalg.AddScatter(scatter, sliceops.Take(piece, group))
		}
		_, vectors, err := linalg.Eigen(scatter)
		if err != nil {
			return nil, err
		}
		projector := recording.Projector{Name: strings.Join(append([]string{"ssp", sensor}, s.Events...), " "), Channels: sliceops.Take(own.Names(), group)}
		for i := range s.Components {
			projector.Vectors = append(projector.Vectors, mat.Col(nil, len(group)-1-i, vectors))
		}
		projectors = append(projectors, projector)
	}
	return projectors, nil
}

func meanOf(pieces [][][]float32) [][]float32 {
	mean := recording.NewRows(len(pieces[0]), len(pieces[0][0]))
	weights, rows := slices.Repeat([]float64{1 / float64(len(pieces))}, len(pieces)), make([][]float32, len(pieces))
	for channel := range mean {
		for i, piece := range pieces {
			rows[i] = piece[channel]
		}
		linalg.Mix(mean[channel:channel+1], weights, rows)
	}
	return mean
}
