package source

import (
	"cmp"
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/formats/bids"
	"github.com/gyrus/gyrus/nodes/internal/formats/binio"
	"github.com/gyrus/gyrus/nodes/internal/formats/delimited"
	"github.com/gyrus/gyrus/nodes/internal/formats/edf"
	"github.com/gyrus/gyrus/nodes/internal/formats/fif"
	"github.com/gyrus/gyrus/nodes/internal/formats/ingest"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

// addEvents gives a recording the events in a file, or its trials their labels.
func (l *load) addEvents(rec *recording.Recording, path string, replace bool, q *request) error {
	if path == "" {
		return nil
	}
	events, err := l.readEvents(path, rec, q.Options)
	switch {
	case err != nil:
		return err
	case len(rec.Trials) == 0:
		if replace {
			rec.Events = nil
		}
		rec.Events = append(rec.Events, events...)
		ingest.Tidy(rec, q.Warn)
	case len(events) == len(rec.Trials):
		for i, event := range events {
			rec.Trials[i].Label, rec.Trials[i].Columns = event.Label, append(rec.Trials[i].Columns, event.Columns...)
		}
	case replace:
		q.Warn("events.tsv has %d rows for %d trials, so the trials keep the labels in the recording", len(events), len(rec.Trials))
	default:
		return fmt.Errorf("it lists %d events for %d trials", len(events), len(rec.Trials))
	}
	return nil
}

func (l *load) readEvents(path string, rec *recording.Recording, opts recording.Options) ([]recording.Event, error) {
	raw, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	if edf.Sniff(raw) {
		annotated, err := edf.Read(binio.FromBytes(raw), recording.Options{Encoding: opts.Encoding, HeaderOnly: true, Warn: opts.Warn})
		if err != nil {
			return nil, err
		}
		return annotated.Events, nil
	}
	if fif.Sniff(raw) {
		return fif.ReadEvents(binio.FromBytes(raw), rec, opts)
	}
	table, err := delimited.Read(raw, opts)
	if err != nil {
		return nil, err
	} else if text := delimited.Peek(raw); strings.HasPrefix(text, "# MNE-Annotations") {
		events, err := bids.Events(table, l.Labels, opts.Warn)
		return rec.FromAcquisition(events, strings.Contains(text, "# orig_time"), opts.Warn), err
	} else if onset := table.Find("onset"); onset >= 0 && len(table.Rows) > 0 && delimited.IsDate(table.Rows[0].Cells[onset]) {
		events, err := bids.Events(table, l.Labels, opts.Warn)
		if err != nil {
			return nil, err
		}
		return rec.FromDates(events, opts.Warn)
	} else if table.Header != nil || table.Width() != 3 && table.Width() != 4 {
		return bids.Events(table, l.Labels, opts.Warn)
	}
	// MNE's list: the sample, perhaps its time, the code before and the code.
	samples, samplesErr := table.Numbers(0)
	codes, codesErr := table.Numbers(table.Width() - 1)
	var events []recording.Event
	for i := range min(len(samples), len(codes)) {
		if samples[i] != math.Trunc(samples[i]) {
			return nil, fmt.Errorf("line %d starts with %g, which is no sample's number; for seconds, add the headings onset, duration and label", table.Rows[i].Line, samples[i])
		} else if codes[i] != 0 {
			events = append(events, recording.Event{Onset: (samples[i] - float64(rec.FirstSample)) / rec.Rate, Label: strconv.FormatFloat(codes[i], 'f', -1, 64)})
		}
	}
	return events, cmp.Or(samplesErr, codesErr)
}

// tidyColumns keeps a file's columns from hiding those of the trial table, and
// from standing in for each other where a cell is empty and their names are alike.
// It also composes accents, as a workflow's text has them.
func tidyColumns(events []recording.Event) {
	var all data.Table
	for at, event := range events {
		events[at].Label = norm.NFC.String(event.Label)
		for i, field := range event.Columns {
			event.Columns[i].Value = norm.NFC.String(field.Value)
			if slices.Contains([]string{"label", "trial", "recording"}, field.Name) {
				event.Columns[i].Name = "file_" + field.Name
			}
			if known := all.Column(event.Columns[i].Name); known == nil || known.Name != event.Columns[i].Name {
				all.Columns = append(all.Columns, data.TextColumn(event.Columns[i].Name))
			}
		}
	}
	for i := range events {
		for _, column := range all.Columns {
			_, found := data.Trial{Columns: events[i].Columns}.Column(column.Name)
			if found && !slices.ContainsFunc(events[i].Columns, func(f data.Field) bool { return f.Name == column.Name }) {
				events[i].Columns = append(events[i].Columns, data.Field{Name: column.Name})
			}
		}
	}
}
