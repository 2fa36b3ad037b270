package features

import (
	"cmp"
	"context"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/numeric/linalg"
	"github.com/gyrus/gyrus/nodes/internal/numeric/seeded"
	"github.com/gyrus/gyrus/nodes/internal/numeric/sliceops"
	"github.com/gyrus/gyrus/nodes/internal/signal/dsp"
	"github.com/gyrus/gyrus/nodes/internal/signal/spectral"
)

func erdKind() *engine.Kind {
	return engine.NewKind(engine.Spec{Name: "erd", Version: 3, Area: area, Methods: erdMethods, Doc: erdHelp}, (*erd).Run)
}

const erdHelp = `Maps event-related desynchronisation and synchronisation.

The continuous signal passes a bank of zero-phase Butterworth filters and is then cut into the trials of epochs,
so that no filter rings at a trial's edge. Power is the variance between trials, which leaves out the evoked
response (Kalcher and Pfurtscheller 1995). The result is its change from the baseline in percent, as label x
channel x frequency x time; ERD is negative. Significance is a t-percentile bootstrap over trials at each point
(Graimann et al. 2002), not corrected for the number of points.`

const erdMethods = `ERD/ERS was computed by the inter-trial variance method in bands {{.width}} Hz wide,
centred on {{.low}} to {{.high}} Hz in steps of {{.step}} Hz
(zero-phase Butterworth filters of order {{.order}} on the continuous record),
smoothed over the preceding {{.smoothing}} s and related to the baseline {{span .baseline}} s
{{- if and .resamples (ne .resamples "0")}}; significance was assessed by a t-percentile bootstrap
({{.resamples}} resamples, level {{.alpha}}){{end}}.`

type erd struct {
	Input     engine.Gathered[*data.Signal] `arg:"input"`
	Trials    engine.Gathered[*data.Epochs] `arg:"trials" doc:"Epochs cut from the input. They give the trials, labels, channels and times; the samples come from the input."`
	Baseline  [2]float64                    `arg:"baseline" unit:"s" doc:"The reference period, [from, to]."`
	Low       float64                       `arg:"low" default:"3" above:"0" unit:"Hz" doc:"Centre of the lowest band."`
	High      float64                       `arg:"high" default:"45" above:"0" unit:"Hz" doc:"Centre of the highest band."`
	Step      float64                       `arg:"step" default:"1" min:"0.01" unit:"Hz" doc:"Distance between centres."`
	Width     float64                       `arg:"width" default:"2" above:"0" unit:"Hz" doc:"Width of each band."`
	Order     int                           `arg:"order" default:"4" min:"1" max:"16" doc:"Order of the Butterworth prototype."`
	Smoothing float64                       `arg:"smoothing" default:"0.25" min:"0" unit:"s" doc:"Length of a trailing mean of the power, which delays it by half as much."`
	Resamples int                           `arg:"resamples" default:"2000" min:"0" max:"1000000" doc:"Resamples of the bootstrap; with 0 every point is kept."`
	Alpha     float64                       `arg:"alpha" default:"0.01" above:"0" below:"1" doc:"Two-sided level of the bootstrap."`
	engine.Seeded
}

type erdMaps struct {
	Map         *data.Array `port:"map"`
	Significant *data.Array `port:"significant" doc:"The map, with NaN where the bootstrap finds no change."`
}

func (e *erd) Check() error {
	switch least := math.Ceil(2 / e.Alpha); {
	case e.Low > e.High:
		return data.CheckBand(&e.Low, &e.High, 0)
	case e.Low <= e.Width/2:
		return engine.BadArg("low", "a band of %g Hz around %g Hz would reach 0 Hz", e.Width, e.Low).Fix("Raise low, or narrow width.")
	case e.Resamples > 0 && float64(e.Resamples) < least:
		return engine.BadArg("resamples", "%d resamples cannot test at a level of %g", e.Resamples, e.Alpha).Fix("Use at least %g.", least)
	}
	return nil
}

// stretch is an unbroken part of a recording, with the trials in it.
type stretch struct {
	rows   [][]float32 // nil in a preview
	starts []int
	labels []string
}

// erdPlan says what to filter and where to cut.
type erdPlan struct {
	out                *data.Array
	rate               float64
	stretches          []*stretch
	baseStart, baseEnd int
	identities         map[string][]data.TrialID
	// bad lists the channels that an input marks bad.
	bad []int
	// segments holds each input's valid ranges, once a trial has needed them.
	segments map[int][][2]int
}

func (e *erd) plan(env *engine.Env) (_ *erdPlan, err error) {
	if e.Trials, err = data.AlignAll(env, e.Trials); err != nil {
		return nil, err
	}
	first := e.Trials[0]
	p := &erdPlan{rate: e.Input[0].Value.Rate, identities: map[string][]data.TrialID{}, segments: map[int][][2]int{}}
	if err := cmp.Or(first.Value.NeedTimeSeries("trials"), data.CheckBand(nil, new(e.High+e.Width/2), p.rate)); err != nil {
		return nil, err
	}
	found, memberOf := map[[2]int]*stretch{}, map[[2]any]int{}
	for i, member := range e.Trials {
		if err := data.SameAxes(first.Value.Axes, member.Value.Axes, first.Coords.String(), member.Coords.String()); err != nil {
			return nil, engine.BadArg("trials", "%v", err).Fix("Give them the same channels and times.")
		}
		for _, trial := range member.Value.OutsideBadStretches(env, e.Input).Trials {
			// The bootstrap would take copies for further evidence.
			key := [2]any{trial.ID(), trial.Label}
			if other, seen := memberOf[key]; seen && other != i {
				return nil, engine.BadArg("trials", "%s is in both %s and %s", trial, e.Trials[other].Coords, member.Coords).Fix("Gather only dimensions that hold different trials, such as run.")
			}
			memberOf[key] = i
			if err := e.locate(env, p, found, member.Value, trial); err != nil {
				return nil, err
			}
		}
	}
	labels, frequencies := slices.SortedFunc(maps.Keys(p.identities), engine.CompareNatural), data.Axis{Name: "frequency", Unit: "Hz"}
	for _, label := range labels {
		if n := len(p.identities[label]); n < 3 {
			return nil, engine.BadArg("trials", "the label %q has %d trials, too few for a variance between them", label, n).Fix("Pool runs with `over`.")
		}
	}
	for i := 0.0; e.Low+i*e.Step <= e.High+1e-9; i++ {
		frequencies.Values = append(frequencies.Values, math.Round((e.Low+i*e.Step)*1e9)/1e9)
	}
	axes := first.Value.Axes
	p.out = &data.Array{Info: first.Value.Info, Axes: []data.Axis{{Name: "label", Labels: labels}, axes[0], frequencies, axes[1]}, Quantity: "erd", Unit: "%"}
	p.out.Channels = data.PoolMarks(e.Trials)
	for _, channel := range p.bad {
		p.out.Channels[channel].Bad = true
	}
	if len(labels) == 0 {
		return nil, engine.BadArg("trials", "no trial is left").Fix("Annotate less as bad.")
	}
	p.baseStart, p.baseEnd, err = data.Window(axes[1], p.rate, e.Baseline[0], e.Baseline[1], "baseline")
	return p, err
}

// locate adds a trial to its stretch, which it finds by input and first sample.
func (e *erd) locate(env *engine.Env, p *erdPlan, found map[[2]int]*stretch, epochs *data.Epochs, trial data.Trial) error {
	at := slices.IndexFunc(e.Input, func(m engine.Member[*data.Signal]) bool { return m.Value.Recording == trial.Recording })
	if at < 0 || epochs.Crops != nil || epochs.Rate != p.rate || e.Input[at].Value.Rate != p.rate {
		return engine.BadArg("trials", "%s was not cut from the input as it is", trial).Fix("Give epoch and erd the same input, and neither resample nor crop the epochs.")
	}
	signal := e.Input[at].Value
	if slices.ContainsFunc(e.Input[at+1:], func(m engine.Member[*data.Signal]) bool { return m.Value.Recording == trial.Recording }) {
		return engine.BadArg("input", "the recording of %s is gathered twice", e.Input[at].Coords).Fix("Gather only dimensions that hold different recordings, such as run.")
	}
	if p.segments[at] == nil {
		channels, err := data.FindChannels(&signal.Info, "input", epochs.Names())
		if err != nil {
			return err
		}
		var good []int
		for i, channel := range channels {
			if signal.Channels[channel].Bad || epochs.Channels[i].Bad {
				p.bad = append(p.bad, i)
			} else {
				good = append(good, channel)
			}
		}
		p.segments[at] = signal.ValidAt(good).WithoutBadStretches(env).Segments()
	}
	start, segments := data.Sample(trial.Onset, p.rate)+data.Sample(epochs.Axes[1].Values[0], p.rate), p.segments[at]
	within := slices.IndexFunc(segments, func(s [2]int) bool { return s[0] <= start && start+epochs.Axes[1].Len() <= s[1] })
	if within < 0 {
		return engine.BadArg("trials", "%s reaches into a pause or rejected samples of the input", trial).Fix("Give epoch and erd the same input.")
	}
	segment := segments[within]
	s := found[[2]int{at, segment[0]}]
	if s == nil {
		channels, err := data.FindChannels(&signal.Info, "input", epochs.Names())
		if err != nil {
			return err
		}
		s = &stretch{}
		for i := 0; signal.Data != nil && i < len(channels); i++ {
			s.rows = append(s.rows, signal.Data[channels[i]][segment[0]:segment[1]])
		}
		found[[2]int{at, segment[0]}], p.stretches = s, append(p.stretches, s)
	}
	s.starts, s.labels = append(s.starts, start-segment[0]), append(s.labels, trial.Label)
	p.identities[trial.Label] = append(p.identities[trial.Label], trial.ID())
	return nil
}

func (e *erd) Preview(_ context.Context, env *engine.Env) (any, error) {
	p, err := e.plan(env)
	if err != nil {
		return nil, err
	}
	return p.out, nil
}

// erdScratch is what a worker reuses from band to band.
type erdScratch struct {
	filtered [][]float32 // for each stretch
	spectral.Changes
}

// cut filters a channel and gives each label's trials.
func (p *erdPlan) cut(scratch *erdScratch, filter dsp.Cascade, channel int) map[string][][]float32 {
	trials := map[string][][]float32{}
	scratch.filtered = sliceops.Resize(scratch.filtered, len(p.stretches))
	for at, s := range p.stretches {
		scratch.filtered[at] = linalg.Zeros(scratch.filtered[at], len(s.rows[channel]))
		filtered := scratch.filtered[at]
		if !dsp.Constant(s.rows[channel]) {
			filter.ZeroPhaseRow(filtered, s.rows[channel])
		}
		for i, label := range s.labels {
			trials[label] = append(trials[label], filtered[s.starts[i]:][:p.out.Axes[3].Len()])
		}
	}
	return trials
}

func (e *erd) Run(_ context.Context, env *engine.Env) (*erdMaps, error) {
	p, err := e.plan(env)
	if err != nil {
		return nil, err
	}
	out := &erdMaps{p.out, p.out.Outline()}
	out.Map.Data, out.Significant.Data = make([]float32, data.Size(p.out.Axes)), make([]float32, data.Size(p.out.Axes))
	labels, channels, centres, length := p.out.Axes[0].Labels, len(p.out.Channels), p.out.Axes[2].Values, p.out.Axes[3].Len()
	bootstraps := make([]*spectral.Bootstrap, len(labels))
	for i, label := range labels {
		bootstraps[i] = spectral.NewBootstrap(seeded.New(e.Seed, "erd", p.identities[label]), len(p.identities[label]), e.Resamples, e.Alpha)
	}
	data.WarnOfBad(env, &p.out.Info)
	out.Map.BlankBad(out.Map.Data)
	out.Map.BlankBad(out.Significant.Data)
	scratch := make([]erdScratch, env.Workers())
	return out, env.Parallel(channels*len(centres), func(worker, job int) error {
		channel, centre := job/len(centres), centres[job%len(centres)]
		if p.out.Channels[channel].Bad {
			return nil
		}
		trials := p.cut(&scratch[worker], dsp.Butterworth(e.Order, centre-e.Width/2, centre+e.Width/2, p.rate), channel)
		for i, label := range labels {
			changes := scratch[worker].Change(trials[label], max(1, data.Sample(e.Smoothing, p.rate)), p.baseStart, p.baseEnd)
			if changes == nil {
				return engine.BadArg("input", "the channel %q is flat or not finite in the baseline", p.out.Channels[channel].Name).Fix("Leave it out with `pick`.")
			}
			at := (i*channels*len(centres) + job) * length
			for t, significant := range bootstraps[i].Significant(changes) {
				percent := float32(100 * stat.Mean(changes[t], nil))
				if out.Map.Data[at+t], out.Significant.Data[at+t] = percent, percent; !significant {
					out.Significant.Data[at+t] = float32(math.NaN())
				}
			}
		}
		return nil
	})
}
