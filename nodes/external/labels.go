package external

import (
	"slices"

	"github.com/gyrus/gyrus/nodes/data"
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
