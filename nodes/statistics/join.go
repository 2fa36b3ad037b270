package statistics

import (
	"context"
	"maps"
	"slices"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
)

func joinKind() *engine.Kind {
	return engine.NewKind(engine.Spec{Name: "join", Version: 1, Area: area, Doc: `Puts the measurements of several tables side by side, as correlate needs them.

Rows are matched by the columns in on; every table must have each combination exactly once. The result has those columns, and one for each input, under its name.`}, (*join).Run)
}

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
	out := &data.Table{}
	var places []string
	for _, name := range names {
		table := j.Inputs[name].Table()
		rowOf, own, err := j.index(name, table)
		if err != nil {
			return nil, err
		}
		if places == nil {
			places = own
			for _, key := range j.On {
				out.Columns = append(out.Columns, table.Columns[slices.Index(table.Names(), key)])
			}
		}
		rows := make([]int, len(places))
		for i, place := range places {
			var found bool
			if rows[i], found = rowOf[place]; !found {
				return nil, unmatched(names[0], name, place)
			}
			delete(rowOf, place)
		}
		if len(rowOf) > 0 {
			return nil, unmatched(name, names[0], slices.Min(slices.Collect(maps.Keys(rowOf))))
		}
		values, err := data.ValueColumn(j.Inputs[name], table, "values", j.Values[name])
		if err != nil {
			return nil, err
		} else if slices.Contains(j.On, name) {
			return nil, engine.BadArg("inputs", "%q is also a column in on", name).Fix("Give the input another name.")
		}
		column := values.Take(rows)
		column.Name = name
		out.Columns, out.Lineage = append(out.Columns, column), out.Lineage.With(table.Lineage...)
	}
	return out, nil
}

// index finds the row of each place, and lists the places in order.
func (j *join) index(name string, table *data.Table) (rowOf map[string]int, places []string, err error) {
	groups, err := table.Groups("on", j.On)
	rowOf = map[string]int{}
	for _, rows := range groups {
		place := table.Place(rows[0], j.On).String()
		if len(rows) > 1 {
			return nil, nil, engine.BadArg("on", "%s has %d rows for %s", name, len(rows), place).Fix("Add columns to on; it has %s.", engine.QuoteAll(table.Names()))
		}
		rowOf[place], places = rows[0], append(places, place)
	}
	return rowOf, places, err
}

func unmatched(has, lacks, place string) error {
	return engine.BadArg("on", "%s has the row %s, which %s lacks", has, place, lacks).Fix("Keep the same rows of both with `rows`.")
}
