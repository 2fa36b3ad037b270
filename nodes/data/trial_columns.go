package data

import (
	"maps"
	"slices"

	"github.com/gyrus/gyrus/engine"
)

// NeedColumn is an error at arg unless some trial has a value in the column.
func NeedColumn(trials []Trial, arg, name string) error {
	if len(trials) == 0 || slices.ContainsFunc(trials, func(t Trial) bool { value, _ := t.Column(name); return value != "" }) {
		return nil
	}
	return engine.BadArg(arg, "the trials have no column %q", name).Fix("%s", engine.Suggest(name, append(ColumnNames(trials), "label")))
}

// Has reports whether the trial's columns have these values.
func (t Trial) Has(values map[string]string) bool {
	for name, wanted := range values {
		if value, _ := t.Column(name); value != wanted {
			return false
		}
	}
	return true
}

// Having returns a view of the trials whose columns have these values. It is
// an error at arg if no trial has one of them.
func (e *Epochs) Having(arg string, values map[string]string) (*Epochs, error) {
	for _, name := range slices.Sorted(maps.Keys(values)) {
		if err := NeedColumn(e.Trials, arg, name); err != nil {
			return nil, err
		}
		seen := map[string]bool{}
		for _, trial := range e.Trials {
			value, _ := trial.Column(name)
			seen[value] = true
		}
		if len(seen) > 0 && !seen[values[name]] {
			return nil, engine.BadArg(arg, "no trial has %s = %q", name, values[name]).Fix("%s", engine.Suggest(values[name], slices.Sorted(maps.Keys(seen))))
		}
	}
	return e.Keep(func(i int) bool { return e.Trials[i].Has(values) }), nil
}

// ColumnNames lists the Columns that any of the trials has, each as it is first spelt.
func ColumnNames(trials []Trial) (names []string) {
	for _, trial := range trials {
		for i, field := range trial.Columns {
			listed := func(name string) bool { return findHeading(trial.Columns, fieldName, name) == i }
			if !slices.Contains(names, field.Name) && !slices.ContainsFunc(names, listed) {
				names = append(names, field.Name)
			}
		}
	}
	return names
}

// TrialTable has the columns trial, those of the trials, and label.
func TrialTable(trials []Trial) *Table {
	table := NewTable(NumberColumn("trial", ""))
	for _, trial := range trials {
		table.AddRow(trial.Number)
	}
	for _, name := range append(ColumnNames(trials), "label") {
		column := TextColumn(name)
		for _, trial := range trials {
			value, _ := trial.Column(name)
			column.Text = append(column.Text, value)
		}
		table.Columns = append(table.Columns, column)
	}
	return table
}

// TrialColumn reads a column of the trial table, or gives an error at arg.
func TrialColumn(trials []Trial, arg, name string) ([]string, error) {
	values := make([]string, len(trials))
	for i, trial := range trials {
		var ok bool
		if values[i], ok = trial.Column(name); ok {
			continue
		} else if NeedColumn(trials, arg, name) == nil {
			return nil, engine.BadArg(arg, "%s has no value in the column %q", trial, name).Fix("Fill it in, or leave such trials out with `subset`.")
		}
		known := append(ColumnNames(trials), "trial", "label", "recording")
		return nil, engine.BadArg(arg, "the trials have no column %q", name).
			Fix("%s A dimension becomes a column when a concat above gathers it with over = [%q].", engine.Suggest(name, known), name)
	}
	return values, nil
}
