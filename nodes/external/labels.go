package external

import (
	"slices"

	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

// hideTestLabels blanks the labels of test trials, and the cells that say the
// same in other words, such as the event code in a BIDS table.
func hideTestLabels(epochs *data.Epochs) *data.Epochs {
	hidden := *epochs
	hidden.Trials = slices.Clone(hidden.Trials)
	telling := tellingCells(epochs)
	for i := range hidden.Trials {
		if trial := &hidden.Trials[i]; hidden.Role(i) == data.Test {
			trial.Label, trial.Columns = "", slices.Clone(trial.Columns)
			for at, cell := range trial.Columns {
				if telling[cell] {
					trial.Columns[at].Value = ""
				}
			}
		}
	}
	return &hidden
}

// tellingCells lists the values of the columns that fix the label. It looks at
// no test trial, or a blank would itself tell something. A column's values
// must recur, since those of a reaction time each have one label too.
func tellingCells(epochs *data.Epochs) map[data.Field]bool {
	labelOf, mixed := map[data.Field]string{}, map[string]bool{}
	cells, values, labels := map[string]int{}, map[string]int{}, map[string]bool{}
	for i, trial := range epochs.Trials {
		if epochs.Role(i) == data.Test {
			continue
		}
		labels[trial.Label] = true
		for _, cell := range trial.Columns {
			cells[cell.Name]++
			if label, seen := labelOf[cell]; !seen {
				labelOf[cell] = trial.Label
				values[cell.Name]++
			} else if label != trial.Label {
				mixed[cell.Name] = true
			}
		}
	}
	telling := map[data.Field]bool{}
	for cell := range labelOf {
		telling[cell] = len(labels) > 1 && !mixed[cell.Name] && 2*values[cell.Name] <= cells[cell.Name]
	}
	return telling
}

// shownLabels counts a program as fitted to the train trials, if they have several classes.
func shownLabels(epochs *data.Epochs) data.Lineage {
	train := epochs.Only(data.Train)
	if classes, _ := train.Classes(); len(classes) < 2 {
		return nil
	}
	return data.Lineage{{Kind: "exec", Seen: data.Spans(train.Trials), Marks: data.ShownToProgram}}
}

// hideAllLabels leaves out whole columns, since a blank among values would tell a class.
func hideAllLabels(epochs *data.Epochs) *data.Epochs {
	telling := map[string]bool{}
	for cell, tells := range tellingCells(epochs) {
		telling[cell.Name] = tells && !data.NamesPeople(cell.Name)
	}
	hidden := *epochs
	hidden.Trials = slices.Clone(hidden.Trials)
	for i := range hidden.Trials {
		trial := &hidden.Trials[i]
		trial.Label, trial.Columns = "", slices.DeleteFunc(slices.Clone(trial.Columns), func(cell data.Field) bool { return telling[cell.Name] })
	}
	return &hidden
}

func showsClasses(signal *data.Signal) bool {
	labels := map[string]bool{}
	for _, event := range signal.Events {
		if !event.MarksBad() {
			labels[event.Label] = true
		}
	}
	return len(labels) > 1
}

// hideEventLabels keeps the times of events and the marks of bad stretches. Trigger channels become zero.
func hideEventLabels(signal *data.Signal) *data.Signal {
	hidden := *signal
	hidden.Events, hidden.Data = slices.Clone(signal.Events), slices.Clone(signal.Data)
	for i, event := range hidden.Events {
		if !event.MarksBad() {
			hidden.Events[i] = data.Event{Onset: event.Onset, Label: "event"}
		}
	}
	for _, channel := range signal.Where(func(c data.Channel) bool { return !recording.Measured(c) }) {
		hidden.Data[channel] = make([]float32, signal.Length)
	}
	return &hidden
}
