// Package headerless makes recordings of arrays and tables, which do not say what
// their numbers mean. A Layout does.
package headerless

import (
	"fmt"
	"math"
	"strconv"

	"github.com/gyrus/gyrus/nodes/internal/formats/delimited"
	"github.com/gyrus/gyrus/nodes/internal/formats/ingest"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

// Layout names the variables or columns that hold the parts of a recording.
// The readers fill in what is empty and can be told from the usual names.
type Layout struct {
	Samples, Labels, Time string
	// Rate and Start are a number, or the name of a variable.
	Rate, Start string
	// Markers has a code or label for each sample; 0 is none.
	Markers string
	// Axes orders "trial", "channel" and "time".
	Axes []string
	// Names has the channels' names, or that of one variable that holds them.
	Names []string
	// Columns are variables with a value for each trial.
	Columns []string
	// Sensors describes the channels, in order.
	Sensors []recording.Channel
	// Device is the program that wrote a table, if reading it shows that.
	Device string
}

// describe gives count channels the names of the layout, or else their own.
func (l *Layout) describe(count int, names []string) ([]*ingest.Column, error) {
	if names != nil && len(names) != count {
		return nil, recording.Ask("names", "Give one name for each channel, and check `axes`.", "there are %d names for %d channels", len(names), count)
	} else if names == nil && l.Sensors != nil && len(l.Sensors) != count {
		return nil, recording.Ask("sensors", "Give a file that lists the channels in their order, or `names` too; and check `axes`.", "there are %d sensors for %d channels", len(l.Sensors), count)
	}
	all := make([]*ingest.Column, count)
	for i := range all {
		if all[i] = (&ingest.Column{Gain: 1}); names != nil {
			all[i].Name = names[i]
		} else if l.Sensors != nil {
			all[i].Name = l.Sensors[i].Name
		}
	}
	return all, nil
}

// markerEvents makes an event wherever the marker changes to something other
// than 0 or nothing.
func markerEvents(markers []string, rate float64, opts recording.Options) (events []recording.Event) {
	labels, whole := make([]string, len(markers)), true
	for i, label := range markers {
		if code, ok := delimited.Number(label); ok && code != 0 {
			labels[i], whole = strconv.FormatFloat(code, 'f', -1, 64), whole && code == math.Trunc(code) && math.Abs(code) < 1e15
		} else if !ok && !delimited.IsMissing(label) {
			labels[i], whole = label, false
		}
	}
	add := func(sample int) {
		if labels[sample] != "" {
			events = append(events, recording.Event{Onset: float64(sample) / rate, Label: labels[sample]})
		}
	}
	if whole {
		for _, run := range opts.WithoutSteps(recording.Runs(len(labels), func(i int) int {
			code, _ := strconv.Atoi(labels[i]) // nothing is 0
			return code
		}), rate) {
			add(run.Start)
		}
		return events
	}
	for i := range labels {
		if i == 0 || labels[i] != labels[i-1] {
			add(i)
		}
	}
	return events
}

func askRate(why string, args ...any) error {
	return recording.Ask("rate", "Set rate to the sampling rate in Hz.", "%s", fmt.Sprintf(why, args...))
}
