package bids

import (
	"fmt"
	"math"
	"slices"

	"github.com/gyrus/gyrus/nodes/internal/formats/delimited"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

// Events reads a table with the column onset, in seconds. The label is in the
// named column, or else in the first of trial_type, label, description and value
// that has one. All other columns go with the events.
func Events(table *delimited.Table, labelColumn string, warn func(string, ...any)) (events []recording.Event, err error) {
	onset, duration := table.Find("onset"), table.Find("duration")
	labels := []int{table.Find("trial_type"), table.Find("label"), table.Find("description"), table.Find("value")}
	if labelColumn != "" {
		if labels = []int{table.Find(labelColumn)}; labels[0] < 0 {
			return nil, recording.Ask("labels", "The columns are "+recording.Some(table.Names())+".", "there is no column %q", labelColumn)
		}
	}
	if onset < 0 {
		return nil, fmt.Errorf("it has no column \"onset\", only %s", recording.Some(table.Names()))
	}
	onsets, err := table.Times(onset)
	durations := make([]float64, len(onsets))
	if err == nil && duration >= 0 {
		durations, err = table.Numbers(duration)
	}
	if err != nil {
		return nil, err
	}
	skipped := []int{onset, duration, table.Find("sample"), table.Find("trial_type", "label")}
	if labelColumn != "" {
		skipped[3] = labels[0]
	}
	// Among numbers, and only there, NA and NaN are missing too.
	numeric := make([]bool, table.Width())
	for column := range numeric {
		numeric[column] = slices.ContainsFunc(table.Rows, func(row delimited.Row) bool { return delimited.IsNumber(row.Cells[column]) }) &&
			!slices.ContainsFunc(table.Rows, func(row delimited.Row) bool {
				return !delimited.IsNumber(row.Cells[column]) && !delimited.IsMissing(row.Cells[column])
			})
	}
	valueOf := func(row delimited.Row, column int) string {
		if column >= 0 && numeric[column] && delimited.IsMissing(row.Cells[column]) {
			return ""
		}
		return cell(row, column)
	}
	for i, row := range table.Rows {
		event := recording.Event{Onset: onsets[i], Duration: durations[i], Label: "event"}
		if at := slices.IndexFunc(labels, func(column int) bool { return valueOf(row, column) != "" }); at >= 0 {
			event.Label = row.Cells[labels[at]]
		}
		for column := range row.Cells {
			if value := valueOf(row, column); value != "" && !slices.Contains(skipped, column) {
				event.Columns = append(event.Columns, recording.Field{Name: table.Name(column), Value: value})
			}
		}
		if !math.IsNaN(event.Onset) {
			events = append(events, event)
		}
	}
	if len(events) < len(table.Rows) {
		warn("%d events have no onset and were left out", len(table.Rows)-len(events))
	}
	return events, nil
}
