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
