package source

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/numeric/seeded"
	"github.com/gyrus/gyrus/nodes/internal/recording"
	"github.com/gyrus/gyrus/nodes/internal/simulation"
)

func simulateKind() *engine.Kind {
	return engine.NewKind(engine.Spec{
		Name: "simulate", Version: 1, Area: area,
		Methods: simulateMethods, Doc: simulateHelp,
		Variants: []engine.Variant{
			{Name: "rhythm", Doc: "Band-limited activity whose power or regularity can change after events.", Struct: (*rhythm)(nil)},
			{Name: "evoked", Doc: "A wave that follows events.", Struct: (*evoked)(nil)},
			{Name: "blinks", Doc: "Humps of 0.3 s at random times. Without channels they come from the eyes, and a channel EOG shows them.", Struct: (*blinks)(nil)},
			{Name: "heartbeats", Doc: "Heartbeats, and a channel ECG that shows them.", Struct: (*heartbeats)(nil)},
			{Name: "signature", Doc: "A wave within a band that follows every event. Each label has its own, which all subjects share.", Struct: (*signature)(nil)},
			{Name: "drift", Doc: "A rhythm whose pattern over the channels changes slowly, as a state of the subject or of the electrodes would. It outlasts a high-pass.", Struct: (*drift)(nil)},
			{Name: "stimuli", Doc: "Gives each event the column image. A label's images come in random order, and repeat once all are shown.", Struct: (*stimuli)(nil)},
		},
	}, (*simulate).Run)
}

const simulateHelp = `Generates recordings with planted effects.

It adds the dimensions subject and run. A recording is a 1/f background plus the sources that you list. Each
subject has a spatial mixing of its own, which its runs share.

With a head block the channels have positions: 10-05 sites, an even cap, or an MEG helmet (axial gradiometers
for "mag", planar pairs for "grad"). The background then comes from dipoles on the synthetic cortex (see
cortex), in a layered sphere, and sources can lie in its regions.

Of the faults, a bad channel is marked and holds loud noise, and a flat one is stuck and not marked; both are
the same in all runs of a subject. A bad stretch is annotated, and a gap holds NaN; both last half a second.
With channel_order each run has an order of its own.`

const simulateMethods = `Recordings (n = {{instances}}) were simulated at {{.rate}} Hz.`

// maxSimulatedValues is 16 GB of samples in one recording.
const maxSimulatedValues = 4e9

type simulate struct {
	Subjects    countOrNames `arg:"subjects" key:"-" default:"1" doc:"Subjects, numbered 001, 002 and so on unless named."`
	Runs        countOrNames `arg:"runs" key:"-" default:"1" doc:"Runs of each subject, numbered 01, 02 and so on unless named."`
	Session     string       `arg:"session,optional" doc:"Another value gives other recordings of the same subjects; set it from a sweep."`
	Channels    countOrNames `arg:"channels" default:"8" doc:"Channels, called E1, E2 and so on unless named."`
	ChannelType string       `arg:"channel_type" default:"eeg" choices:"eeg,mag,grad" doc:"Type of the channels, which sets their unit."`
	Rate        float64      `arg:"rate" default:"250" above:"0" unit:"Hz" doc:"Sampling rate."`
	Duration    *float64     `arg:"duration" above:"0" unit:"s" doc:"Length of a run; by default what its events need, or 60 s."`
	Faults      []string     `arg:"faults,optional" choices:"bad_channel,flat_channel,bad_stretch,gap,channel_order" doc:"Faults that each recording gets, to try a workflow on dirty data."`
	engine.Seeded
	Events     *schedule  `block:"events" doc:"The events of each run."`
	Background background `block:"background" doc:"Ongoing activity."`
	Sources    []emitter  `blocks:"source,optional"`
	Head       *head      `block:"head" doc:"Puts the sensors on a head with a cortex."`
	Maps       []tMap     `block:"t_map" doc:"An fMRI contrast on the synthetic cortex, with unit noise."`

	Subject string `key:"subject"`
	RunName string `key:"run"`
}

type simulated struct {
	Data *data.Signal `port:"data"`
	Maps *data.Array  `port:"t_maps" doc:"contrast x vertex, from the t_map blocks."`
}

// emitter is a source block.
type emitter interface {
	// emit adds the source, which is the index-th of its node, to a scene.
	emit(scene *scene, index int) error
}

// scene is a recording in the making.
type scene struct {
	*data.Signal
	sim *simulate
	env *engine.Env
	// brainChannels counts those before any EOG or ECG.
	brainChannels int
	// planted lists the channels that sources name.
	planted []int
	// body is nil without a head block.
	body *simulation.Head
}

func (s *scene) timeline() simulation.Timeline {
	return simulation.Timeline{Length: s.Length, Rate: s.Rate}
}

// subjectRandom draws what stays the same over a subject's runs.
func (s *scene) subjectRandom(purpose ...any) *rand.Rand {
	return seeded.New(s.sim.Seed, append([]any{s.sim.Subject}, purpose...)...)
}

func (s *scene) runRandom(purpose ...any) *rand.Rand {
	return s.subjectRandom(append([]any{s.sim.Session, s.sim.RunName}, purpose...)...)
}

// countOrNames is a number of things, or their names.
type countOrNames struct {
	Count int      `json:",omitempty"`
	Names []string `json:",omitempty"`
}

func (*countOrNames) ArgType() string { return "a count, or a list of names" }

func (c *countOrNames) DecodeArg(value any) (err error) {
	if _, isList := value.([]any); isList {
		c.Names, err = engine.DecodeValue[[]string](value)
	} else {
		c.Count, err = engine.DecodeValue[int](value)
	}
	if n := max(c.Count, len(c.Names)); err == nil && (n < 1 || n > engine.MaxInstances) {
		return fmt.Errorf("there must be 1 to %d", engine.MaxInstances)
	}
	if len(slices.Compact(slices.Sorted(slices.Values(c.Names)))) < len(c.Names) {
		return errors.New("a name is repeated")
	}
	return err
}

func (c countOrNames) MarshalJSON() ([]byte, error) {
	if c.Names != nil {
		return json.Marshal(c.Names)
	}
	return json.Marshal(c.Count)
}

func (c countOrNames) list(format string) []string {
	names := c.Names
	for i := range c.Count {
		names = append(names, fmt.Sprintf(format, i+1))
	}
	return names
}

func (s *simulate) Expand(context.Context) (expansions []engine.Expansion, err error) {
	subjects, runs := s.Subjects.list("%03d"), s.Runs.list("%02d")
	if len(subjects)*len(runs) > engine.MaxInstances {
		return nil, engine.BadArg("subjects", "that makes more than %d recordings", engine.MaxInstances).Fix("Simulate fewer.")
	}
	for _, subject := range subjects {
		for _, run := range runs {
			expansions = append(expansions, engine.Expansion{
				Coords: engine.Coords{{Name: "subject", Value: subject}, {Name: "run", Value: run}},
				// The counts are not in the key, so adding a subject re-runs no other.
				Apply: func(args any) {
					own := args.(*simulate)
					own.Subject, own.RunName = subject, run
				},
			})
		}
	}
	return expansions, nil
}

func (s *simulate) seconds() float64 {
	switch {
	case s.Duration != nil:
		return *s.Duration
	case s.Events != nil:
		return s.Events.end()
	}
	return 60
}

func (s *simulate) values() float64 {
	return s.seconds() * s.Rate * float64(max(s.Channels.Count, len(s.Channels.Names)))
}

func (s *simulate) Check() error {
	if s.Events != nil && s.seconds() < s.Events.end()-s.Events.Interval {
		return engine.BadArg("duration", "the events need %g s", s.Events.end()).Fix("Leave duration out, or raise it.")
	}
	if s.values() > maxSimulatedValues || s.seconds()*s.Rate < 2 {
		return engine.Errorf("a recording would hold %.3g samples", s.values()).Fix("Keep it between 2 a channel and %.0e in all; use more runs for more data.", maxSimulatedValues)
	}
	return nil
}

func (s *simulate) Memory(int64) int64 {
	return int64(12*s.values() + 4*float64(s.Background.Sources)*s.seconds()*s.Rate)
}

func (s *simulate) newScene(env *engine.Env) (*scene, error) {
	sc := &scene{Signal: &data.Signal{Rate: s.Rate, Length: data.Sample(s.seconds(), s.Rate), Recording: env.SourceID()}, sim: s, env: env}
	unit := map[string]string{recording.EEG: "V", recording.Mag: "T", recording.Grad: "T/m"}[s.ChannelType]
	for _, name := range s.Channels.list("E%d") {
		sc.Channels = append(sc.Channels, data.Channel{Name: name, Type: s.ChannelType, Unit: unit})
	}
	if s.Events != nil {
		sc.Events = s.Events.draw(sc.runRandom("events"), s.Rate)
	}
	if sc.brainChannels = len(sc.Channels); s.Head != nil {
		return sc, s.Head.place(sc)
	}
	return sc, nil
}

// Preview lets the sources check their arguments against a scene without samples.
func (s *simulate) Preview(_ context.Context, env *engine.Env) (any, error) {
	sc, err := s.newScene(env)
	if err != nil {
		return nil, err
	}
	_, err = sc.tMaps()
	return sc.Signal, errors.Join(err, s.emitAll(sc))
}

func (s *simulate) Run(_ context.Context, env *engine.Env) (*simulated, error) {
	env.Raise(data.Simulated)
	sc, err := s.newScene(env)
	if err == nil {
		err = s.Background.fill(sc)
	}
	if err != nil {
		return nil, err
	}
	maps, err := sc.tMaps()
	return &simulated{sc.Signal, maps}, errors.Join(err, s.emitAll(sc))
}

func (s *simulate) emitAll(sc *scene) error {
	var errs []error
	for i, source := range s.Sources {
		errs = append(errs, engine.Within(fmt.Sprintf("source[%d]", i), source.emit(sc, i)))
	}
	if len(s.Faults) > 0 {
		sc.spoil()
	}
	return errors.Join(errs...)
}
