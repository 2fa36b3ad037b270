package trials

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/engine/memory"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/learning/copies"
	"github.com/gyrus/gyrus/nodes/internal/numeric/sliceops"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

func epochKind() *engine.Kind {
	return engine.NewKind(engine.Spec{Name: "epoch", Version: 2, Area: area, Methods: epochMethods, Doc: epochHelp}, (*epoch).Run)
}

const epochHelp = `Cuts a trial around each event.

The sample at to is not included. An epoch that reaches past the recording, or into a pause or missing samples,
is dropped with a warning. Stretches that are annotated as bad count as missing only below reject. As in MNE,
the label "left" also finds "auditory/left". Trigger channels are left out, since they would give the label
away.`

const epochMethods = `Epochs from {{.from}} to {{.to}} s were cut
{{with .events}}around the events {{.}}{{end}}{{with .every}}every {{.}} s{{end}}
{{- with .after}} that followed {{.}}{{end}}{{with .before}} that preceded {{.}}{{end}}{{with .max_delay}} within {{.}} s{{end}}
{{- with .baseline}}, and the mean of {{span .}} s was subtracted{{end}}.`

type epoch struct {
	Input    *data.Signal `arg:"input"`
	Events   labelMap     `arg:"events,optional" doc:"The class of each wanted event label or code."`
	Every    *float64     `arg:"every" above:"0" unit:"s" doc:"Instead of events: cut at this interval, with the label \"segment\"."`
	From     float64      `arg:"from" unit:"s" doc:"Start, from the event."`
	To       float64      `arg:"to" unit:"s" doc:"End, from the event."`
	Baseline *[2]*float64 `arg:"baseline" unit:"s" doc:"Subtract each channel's mean over [from, to] from the trial; null stands for the epoch's own start or end."`
	neighbours
	onMissing
}

// Check also fills in the open ends of the baseline, so that the key and the
// report hold its times.
func (e *epoch) Check() error {
	if (len(e.Events) == 0) == (e.Every == nil) {
		return engine.BadArg("events", "epoch needs either events or every").Fix(`Write events = { left = "T1", right = "T2" }; ` + "`gyrus inspect FILE` lists the labels.")
	}
	if paired := len(e.After)+len(e.Before) > 0; paired && e.Every != nil || !paired && e.MaxDelay != nil {
		return engine.Errorf("after and before go with events, and max_delay with them").Fix(`Write events = ["response"] and after = ["stimulus"].`)
	}
	if b := e.Baseline; b != nil {
		if b[0], b[1] = cmp.Or(b[0], &e.From), cmp.Or(b[1], &e.To); *b[0] < e.From || *b[1] > e.To || *b[0] >= *b[1] {
			return engine.BadArg("baseline", "the baseline, %g to %g s, is not a stretch of the epoch, %g to %g s", *b[0], *b[1], e.From, e.To).Fix("Move it inside, or widen from and to.")
		}
	}
	return data.CheckInterval(e.From, e.To)
}

// regularEvents start anew in each recording that was joined.
func (e *epoch) regularEvents() (events []data.Event) {
	rate, parts := e.Input.Rate, e.Input.Parts
	if parts == nil {
		parts = []data.Event{{Duration: float64(e.Input.Length) / rate}}
	}
	step := max(*e.Every, 1/rate)
	for _, part := range parts {
		start := float64(data.Sample(part.Onset, rate)) / rate
		for i := math.Ceil(max(0, -e.From) / step); data.Sample(start+i*step, rate)+data.Sample(e.To, rate) <= data.Sample(part.Onset+part.Duration, rate); i++ {
			events = append(events, data.Event{Onset: start + i*step, Label: "segment"})
		}
	}
	return events
}

func (e *epoch) wantedEvents(env *engine.Env) (events []data.Event, err error) {
	if e.Every != nil {
		return e.regularEvents(), nil
	}
	present := labelCounts{}
	for _, event := range e.Input.Events {
		present[event.Label]++
	}
	classOf, absent, err := e.Events.resolve("events", present)
	var merged, together []string
	for _, event := range e.Input.Events {
		class, wanted := classOf[event.Label]
		if event.Label = class; !wanted {
			continue
		}
		switch last := len(events) - 1; {
		case last < 0:
		// A marker that is stored twice, say as annotation and trigger, is one trial.
		case events[last].Label == class && math.Abs(event.Onset-events[last].Onset)*cmp.Or(e.Input.RecordedRate, e.Input.Rate) < 0.5:
			merged, events[last].Columns = append(merged, fmt.Sprintf("%s at %.6g s", class, event.Onset)), withColumns(events[last].Columns, event.Columns)
			continue
		case data.Sample(event.Onset, e.Input.Rate) == data.Sample(events[last].Onset, e.Input.Rate):
			together = append(together, fmt.Sprintf("%s at %.6g s", class, event.Onset))
		}
		events = append(events, event)
	}
	if len(merged) > 0 {
		env.Warn("%d events fall on one sample with another of their class, and count as that one: %s", len(merged), recording.Some(merged))
	}
	if len(together) > 0 {
		env.Warn("%d events fall on one sample with the one before, so their epochs are copies: %s", len(together), recording.Some(together))
	}
	e.Events.warnOfNearMisses(env, "event", present, classOf)
	if err = errors.Join(err, e.report(env, "events", "event", absent, present)); err != nil {
		return nil, err
	}
	return e.pair(env, events, present)
}

// withColumns adds those that are not there yet, as a table of events has them for bare markers.
func withColumns(own, more []data.Field) []data.Field {
	for _, column := range more {
		if !slices.ContainsFunc(own, func(f data.Field) bool { return f.Name == column.Name }) {
			own = append(slices.Clip(own), column)
		}
	}
	return own
}

// outline finds the trials, without their samples.
func (e *epoch) outline(env *engine.Env) (*data.Epochs, error) {
	signal := e.Input
	first, end := data.Sample(e.From, signal.Rate), data.Sample(e.To, signal.Rate)
	if first == end || end-first > signal.Length {
		return nil, engine.BadArg("to", "an epoch would have %d samples, of the recording's %d", end-first, signal.Length).Fix("Times are in seconds, not milliseconds or samples.")
	}
	events, err := e.wantedEvents(env)
	if err != nil {
		return nil, err
	}
	out := &data.Epochs{Info: signal.Info, Rate: signal.Rate}
	out.Channels = signal.Sampled()
	out.Axes = []data.Axis{data.ChannelAxis(out.Channels), data.TimeAxis(first, end-first, signal.Rate)}
	segments := signal.Segments()
	var outside, broken []string
	for number, event := range events {
		at := data.Sample(event.Onset, signal.Rate)
		span := data.Span{Recording: signal.Recording, Onset: event.Onset, From: float64(at+first) / signal.Rate, To: float64(at+end) / signal.Rate}
		trial := data.Trial{Span: span, Number: number, Label: event.Label, Columns: event.Columns}
		if part := slices.IndexFunc(signal.Parts, func(p data.Event) bool { return at+first < data.Sample(p.Onset+p.Duration, signal.Rate) }); part >= 0 {
			trial.Columns = slices.Concat(signal.Parts[part].Columns, trial.Columns)
		}
		switch {
		case at+first < 0 || at+end > signal.Length:
			outside = append(outside, trial.String())
		case !slices.ContainsFunc(segments, func(s [2]int) bool { return s[0] <= at+first && at+end <= s[1] }):
			broken = append(broken, trial.String())
		default:
			out.Trials = append(out.Trials, trial)
		}
	}
	warnDropped(env, outside, len(events), "past the start or end of the recording")
	warnDropped(env, broken, len(events), "into a pause or missing samples"+lackingChannels(signal))
	data.WarnOfProjectors(env, &out.Info)
	warnOfBadStretches(env, out.Trials, signal.Events)
	if len(out.Trials) == 0 || len(out.Channels) == 0 {
		return nil, engine.BadArg("to", "no epoch is left of %d events and %d channels%s", len(events), len(out.Channels), lackingChannels(signal)).Fix("Check events, from and to; times are in seconds.")
	}
	return out, nil
}

// lackingChannels words the good channels that alone lack samples, for the end of a message.
func lackingChannels(signal *data.Signal) string {
	lacking := signal.Where(func(c data.Channel) bool { return data.IsGood(c) && len(c.Missing) > 0 })
	if len(lacking) == 0 {
		return ""
	}
	return fmt.Sprintf(" (samples are missing at %s; a `pick` or `interpolate` above this node mends that)", recording.Some(sliceops.Take(signal.Names(), lacking)))
}

// warnOfBadStretches tells those who are used to MNE, which drops such trials
// unasked. Here that is left to reject, since "bad" may also name a condition.
func warnOfBadStretches(env *engine.Env, trials []data.Trial, events []data.Event) {
	bad := slices.DeleteFunc(slices.Clone(events), func(e data.Event) bool { return !e.MarksBad() || e.Duration == 0 })
	count, label := 0, ""
	for _, trial := range trials {
		if at := slices.IndexFunc(bad, func(e data.Event) bool {
			return e.Onset < trial.To && trial.From < e.Onset+e.Duration
		}); at >= 0 {
			count, label = count+1, bad[at].Label
		}
	}
	if count > 0 {
		env.Warn("kept %d of %d epochs that reach into a stretch annotated as bad, such as %q; a `reject` above this node drops them", count, len(trials), label)
	}
}

func warnDropped(env *engine.Env, trials []string, total int, why string) {
	if len(trials) == 0 {
		return
	}
	listed := strings.Join(trials[:min(len(trials), 3)], ", ")
	if len(trials) > 3 {
		listed += fmt.Sprintf(" and %d more", len(trials)-3)
	}
	env.Warn("dropped %d of %d epochs that reach %s: %s", len(trials), total, why, listed)
	env.Note(data.TopicDropped, "%d of %d epochs reach %s: %s", len(trials), total, why, listed)
}

func (e *epoch) Preview(_ context.Context, env *engine.Env) (any, error) { return e.outline(env) }

func (e *epoch) Run(_ context.Context, env *engine.Env) (*data.Epochs, error) {
	out, err := e.outline(env)
	if err != nil {
		return nil, err
	}
	var baseStart, baseEnd int
	if e.Baseline != nil {
		if baseStart, baseEnd, err = data.Window(out.Axes[1], out.Rate, *e.Baseline[0], *e.Baseline[1], "baseline"); err != nil {
			return nil, err
		}
	}
	channels := e.Input.Where(recording.Measured)
	e.trace(env, out, sliceops.Take(e.Input.Data, channels))
	if rows := sliceops.Take(e.Input.Data, channels); e.Baseline == nil && e.worthAView(out) {
		if view := data.ViewOf(env, rows); view != nil {
			memory.Need(out.Footprint()) // the steps below would have to hold it
			for _, trial := range out.Trials {
				out.Stored = append(out.Stored, view(data.Sample(trial.From, out.Rate), out.Axes[1].Len()))
			}
			return out, nil
		}
	}
	out.Stored = recording.NewRows(len(out.Trials), out.Size())
	return out, env.Parallel(len(out.Trials), func(_, i int) error {
		for row, samples := range out.Rows(i) {
			copy(samples, e.Input.Data[channels[row]][data.Sample(out.Trials[i].From, out.Rate):])
			subtractMean(samples, samples[baseStart:baseEnd])
		}
		return nil
	})
}

// trace gives the trials what the checks for leaks go by.
func (e *epoch) trace(env *engine.Env, out *data.Epochs, signal [][]float32) {
	rows := make([][]float32, len(signal))
	for i, trial := range out.Trials {
		for channel := range rows {
			rows[channel] = signal[channel][data.Sample(trial.From, out.Rate):][:out.Axes[1].Len()]
		}
		out.Trials[i].Print = copies.Take(rows, out.Rate)
	}
	if env.Flagged(data.EventsShown) && e.Every == nil {
		out.Lineage = data.Lineage{{Kind: "exec", Seen: data.Spans(out.Trials), Marks: data.ShownToProgram}}
	}
}

// worthAView is false of a few short trials, which would tie up a long signal.
func (e *epoch) worthAView(out *data.Epochs) bool {
	return 5*len(out.Trials)*out.Axes[1].Len() >= e.Input.Length
}

func subtractMean(samples, baseline []float32) {
	if len(baseline) == 0 {
		return
	}
	mean := 0.0
	for _, value := range baseline {
		mean += float64(value)
	}
	mean /= float64(len(baseline))
	for i, value := range samples {
		samples[i] = float32(float64(value) - mean)
	}
}
