package statistics

import (
	"context"
	"maps"
	"slices"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
)

func joinKind() *engine.Kind {
	return engine.NewKind(engine.Spec{Name: "join", Version: 2, Area: area, Doc: joinHelp}, (*join).Run)
}

const joinHelp = `Puts the measurements of several tables side by side, as correlate needs them.

Rows are matched by the columns in on; every table must have each combination exactly once, and leading zeros do
not count. The result has those columns, one for each input, under its name, and leaky if any input has it.`

type join struct {
	Inputs engine.Named[data.Tabular] `arg:"inputs" doc:"The tables by name, such as { power = a, entropy = b }."`
	On     []string                   `arg:"on" doc:"The columns that identify a row, such as [\"trial\", \"channel\"]."`
	Values map[string]string          `arg:"values,optional" doc:"The column to take from an input, if it has several of numbers."`
}

func (j *join) Run(context.Context, *engine.Env) (*data.Table, error) {
	names := slices.Sorted(maps.Keys(j.Inputs))
	if len(names) < 2 {
		return nil, engine.BadArg("inputs", "there is nothing to join").Fix("Name two tables or more.")
	}
	for _, name := range slices.Sorted(maps.Keys(j.Values)) {
		if j.Inputs[name] == nil {
			return nil, engine.BadArg("values", "there is no input %q", name).Fix("%s", engine.Suggest(name, names))
		}
	}
	out, first := &data.Table{}, j.Inputs[names[0]].Table()
	var leaks []float64
	for i, name := range names {
		if slices.Contains(j.On, name) {
			return nil, engine.BadArg("inputs", "%q is also a column in on", name).Fix("Give the input another name.")
		}
		table := first
		if i > 0 {
			table = j.Inputs[name].Table()
		}
		rows, err := j.match(names[0], first, name, table)
		if err != nil {
			return nil, err
		}
		values, err := data.ValueColumn(j.Inputs[name], table, "values", j.Values[name])
		if err != nil {
			return nil, err
		}
		out.Columns, out.Lineage = append(out.Columns, renamed(values.Take(rows), name)), out.Lineage.With(table.Lineage...)
		leaks = addLeaks(leaks, table.Column(leakyColumn), rows)
	}
	for i, name := range j.On {
		out.Columns = slices.Insert(out.Columns, i, renamed(*first.Column(name), name))
	}
	if leaks != nil && out.Column(leakyColumn) == nil {
		out.Columns = append(out.Columns, data.Column{Name: leakyColumn, Type: data.Bool, Numbers: leaks})
	}
	return out, nil
}

// addLeaks marks the joined rows that an input marks, if it has the column.
func addLeaks(leaks []float64, leaky *data.Column, rows []int) []float64 {
	if leaky == nil {
		return leaks
	} else if leaks == nil {
		leaks = make([]float64, len(rows))
	}
	for i, row := range rows {
		if isTrue(leaky, row) {
			leaks[i] = 1
		}
	}
	return leaks
}

// match gives a table's row for each row of the first table.
func (j *join) match(firstName string, first *data.Table, name string, table *data.Table) ([]int, error) {
	groups, err := table.Groups("on", j.On)
	if err != nil {
		return nil, err
	}
	rowOf := map[string]int{}
	for _, group := range groups {
		place := table.Place(group[0], j.On)
		if _, twice := rowOf[matchKey(place)]; twice || len(group) > 1 {
			return nil, engine.BadArg("on", "%s has %d rows for %s", name, max(2, len(group)), place).Fix("Add columns to on; it has %s.", engine.QuoteAll(table.Names()))
		}
		rowOf[matchKey(place)] = group[0]
	}
	rows := make([]int, first.Len())
	for i := range rows {
		place := first.Place(i, j.On)
		key, found := matchKey(place), false
		if rows[i], found = rowOf[key]; !found {
			return nil, unmatched(firstName, name, place)
		}
		delete(rowOf, key)
	}
	if len(rowOf) > 0 {
		return nil, unmatched(name, firstName, table.Place(slices.Min(slices.Collect(maps.Values(rowOf))), j.On))
	}
	return rows, nil
}

func unmatched(has, lacks string, place engine.Coords) error {
	return engine.BadArg("on", "%s has the row %s, which %s lacks", has, place, lacks).Fix("Keep the same rows of both with `rows`.")
}
