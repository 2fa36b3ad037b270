package clean

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
)

func rejectKind() *engine.Kind {
	return engine.NewKind(engine.Spec{Name: "reject", Version: 2, Area: area, Methods: rejectMethods, Doc: rejectHelp}, (*reject).Run)
}

const rejectHelp = `Drops bad trials, or marks bad stretches of a signal.

A signal is examined in windows, and its events whose label starts with "bad" (in any case) mark bad stretches
too. Later steps leave these out: no filter or fit sees them, and epoch drops the trials that reach into one.`

const rejectMethods = `
{{- with .peak_to_peak}}Data whose peak-to-peak range exceeded {{.}} (SI units) were rejected.{{end}}
{{- with .flat}} Data whose range stayed below {{.}} (SI units) were rejected.{{end}}
{{- with .drop}} The trials {{.}} were dropped.{{end}}
{{- with .spans}} The spans {{.}} s were rejected.{{end}}
{{- with .events}} Stretches marked {{.}} were rejected.{{end}}`

type reject struct {
	Input      data.Series  `arg:"input"`
	PeakToPeak limits       `arg:"peak_to_peak,optional" doc:"Largest range of a channel, in its SI unit: 150e-6, or { eeg = 150e-6, mag = 4e-12 }."`
	Flat       limits       `arg:"flat,optional" doc:"Least range of a channel, written in the same way."`
	Channels   []string     `arg:"channels,optional" doc:"Channels to examine; by default those that are not marked bad."`
	Spans      [][2]float64 `arg:"spans,optional" unit:"s" doc:"Bad stretches of the recording, each [from, to]."`
	Drop       []int        `arg:"drop,optional" doc:"For epochs: numbers of trials to drop, counted from 0 as in the column trial."`
	Events     []string     `arg:"events,optional" doc:"For a signal: labels of further events that mark a bad stretch."`
	Window     float64      `arg:"window" default:"1" above:"0" unit:"s" doc:"For a signal: length of the examined windows."`
}

type rejected struct {
	Data    data.Series `port:"data"`
	Dropped *data.Table `port:"dropped" doc:"The trial (or from and to), reason, channel and amplitude of what was dropped."`
}

const unitsRemedy = "Limits are in SI units, so 150 µV is 150e-6; high-pass the data first if they drift."

func (r *reject) Check() error {
	for _, span := range r.Spans {
		if span[0] >= span[1] {
			return engine.BadArg("spans", "the span from %g to %g s is empty", span[0], span[1]).Fix("Write each as [from, to].")
		}
	}
	return nil
}

func (r *reject) test() (amplitudeTest, error) {
	info := r.Input.Sensors()
	named, err := data.FindChannels(info, "channels", r.Channels)
	most, mostErr := r.PeakToPeak.perChannel("peak_to_peak", info, named)
	least, leastErr := r.Flat.perChannel("flat", info, named)
	epochs, isEpochs := r.Input.(*data.Epochs)
	switch {
	case !isEpochs && len(r.Drop) > 0:
		err = engine.BadArg("drop", "a signal has no trials").Fix("Put this step below epoch.")
	case isEpochs && len(r.Events) > 0:
		err = engine.BadArg("events", "epochs do not hold the recording's events").Fix("Put this step above epoch.")
	case isEpochs && len(r.Spans) > 0 && slices.ContainsFunc(epochs.Trials, func(t data.Trial) bool { return t.Recording != epochs.Trials[0].Recording }):
		err = engine.BadArg("spans", "spans are times in one recording, and these trials come from several").Fix("Put this step above concat.")
	}
	return amplitudeTest{info.Channels, most, least}, errors.Join(err, mostErr, leastErr, r.Input.NeedTimeSeries("input"))
}

func (r *reject) Preview(context.Context, *engine.Env) (any, error) {
	_, err := r.test()
	return r.Input, err
}

func faultTable(first ...data.Column) *data.Table {
	return data.NewTable(append(first, data.TextColumn("reason"), data.TextColumn("channel"), data.NumberColumn("amplitude", ""))...)
}

func (r *reject) Run(_ context.Context, env *engine.Env) (*rejected, error) {
	test, err := r.test()
	if err != nil {
		return nil, err
	}
	for i, channel := range r.Input.Sensors().Channels {
		if channel.Bad && test.most[i]+test.least[i] > 0 {
			env.Warn("channels names %q, which is marked bad and is not examined", channel.Name)
			test.most[i], test.least[i] = 0, 0
		}
		if test.most[i] >= 1 && slices.Contains([]string{"V", "T", "T/m"}, channel.Unit) {
			env.Warn("peak_to_peak is %g %s, which no sensor reaches; limits are in SI units, so 150 µV is 150e-6", test.most[i], channel.Unit)
		}
	}
	if epochs, ok := r.Input.(*data.Epochs); ok {
		return r.dropTrials(env, epochs, test)
	}
	return r.markStretches(env, r.Input.(*data.Signal), test)
}

func (r *reject) dropTrials(env *engine.Env, epochs *data.Epochs, test amplitudeTest) (*rejected, error) {
	for _, number := range r.Drop {
		if !slices.ContainsFunc(epochs.Trials, func(t data.Trial) bool { return t.Number == number }) {
			env.Warn("there is no trial %d to drop; trials count from 0", number)
		}
	}
	faults := make([]fault, len(epochs.Trials))
	if err := env.Parallel(len(faults), func(_, i int) error {
		switch trial := epochs.Trials[i]; {
		case slices.Contains(r.Drop, trial.Number):
			faults[i] = because("listed")
		case slices.ContainsFunc(r.Spans, func(span [2]float64) bool { return span[0] < trial.To && trial.From < span[1] }):
			faults[i] = because("span")
		default:
			faults[i] = test.examine(epochs.Rows(i), 0, epochs.Axes[1].Len())
		}
		return nil
	}); err != nil {
		return nil, err
	}
	why, dropped := faultTable(), []int{}
	var listed []string
	for i, f := range faults {
		if f.reason != "" {
			why.AddRow(f.reason, f.channel, f.amplitude)
			dropped, listed = append(dropped, i), append(listed, strings.TrimSuffix(fmt.Sprintf("%d (%s at %s", epochs.Trials[i].Number, f.reason, f.channel), " at ")+")")
		}
	}
	if len(dropped) == len(faults) {
		return nil, engine.Errorf("all %d trials would be dropped, such as trial %s", len(faults), listed[0]).Fix(unitsRemedy)
	} else if 2*len(dropped) > len(faults) {
		env.Warn("dropped most trials: %d of %d", len(dropped), len(faults))
	}
	const most = 12
	if len(listed) > most {
		listed = append(listed[:most], "...")
	}
	if len(dropped) > 0 {
		env.Note(data.TopicDropped, "%d of %d trials: %s", len(dropped), len(faults), strings.Join(listed, ", "))
	}
	table := data.TrialTable(epochs.Trials).Take(dropped)
	table.Columns = append(table.Columns, why.Columns...)
	return &rejected{epochs.Keep(func(i int) bool { return faults[i].reason == "" }), table}, nil
}

func (r *reject) markStretches(env *engine.Env, signal *data.Signal, test amplitudeTest) (*rejected, error) {
	out, table := *signal, faultTable(data.NumberColumn("from", "s"), data.NumberColumn("to", "s"))
	out.Missing = slices.Clone(out.Missing)
	mark := func(from, to float64, f fault) {
		out.Missing = append(out.Missing, data.Interval{From: from, To: to})
		table.AddRow(from, to, f.reason, f.channel, f.amplitude)
	}
	for _, span := range r.Spans {
		if duration := float64(signal.Length) / signal.Rate; span[0] >= duration {
			return nil, engine.BadArg("spans", "a span starts at %g s, and the recording ends at %g s", span[0], duration).Fix("Times are in seconds from its start.")
		}
		mark(max(0, span[0]), span[1], because("span"))
	}
	for _, label := range r.Events {
		if !slices.ContainsFunc(signal.Events, func(e data.Event) bool { return e.Label == label }) {
			env.Warn("no event has the label %q", label)
		}
	}
	for _, event := range signal.Events {
		if slices.Contains(r.Events, event.Label) || event.MarksBad() {
			mark(event.Onset, event.Onset+max(event.Duration, 1/signal.Rate), because(event.Label))
		}
	}
	window := max(2, data.Sample(r.Window, signal.Rate))
	for _, segment := range out.SegmentsOf() {
		for start := segment[0]; start < segment[1]; start += window {
			// The last window reaches back, since a short one would seem flat.
			end := min(start+window, segment[1])
			if f := test.examine(signal.Data, max(segment[0], end-window), end); f.reason != "" {
				mark(float64(start)/signal.Rate, float64(end)/signal.Rate, f)
			}
		}
	}
	slices.SortStableFunc(out.Missing, func(a, b data.Interval) int { return cmp.Compare(a.From, b.From) })
	if out.ValidSeconds() == 0 {
		return nil, engine.Errorf("the whole recording would be rejected").Fix(unitsRemedy)
	} else if table.Len() > 0 {
		env.Note(data.TopicDropped, "%.4g s of %.4g s, in %d stretches", signal.ValidSeconds()-out.ValidSeconds(), signal.ValidSeconds(), table.Len())
	}
	return &rejected{&out, table}, nil
}
