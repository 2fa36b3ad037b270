package statistics

import (
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
)

func joinKind() *engine.Kind {
	return engine.NewKind(engine.Spec{Name: "join", Version: 3, Area: area, Doc: joinHelp}, (*join).Run)
}

const joinHelp = `Puts the measurements of several tables side by side, as correlate needs them.

Rows are matched by the columns in on; every table must have each combination exactly once, and leading zeros do
not count. The result has those columns, one for each input, under its name, and leaky if any input has it.

A table that has only some of the columns gives its value to all rows that agree in those. So a BIDS
participants.tsv joins as it is: participant_id is subject, sub-01 is 01, n/a is missing, and it may list more
people than were analysed.`

type join struct {
	Inputs engine.Named[data.Tabular] `arg:"inputs" doc:"The tables by name, such as { power = a, entropy = b }."`
	On     []string                   `arg:"on" doc:"The columns that identify a row, such as [\"trial\", \"channel\"]."`
	Values map[string]string          `arg:"values,optional" doc:"The column to take from an input, if it has several of numbers, or one of text."`
}

func (j *join) Run(_ context.Context, env *engine.Env) (*data.Table, error) {
	names := slices.Sorted(maps.Keys(j.Inputs))
	if len(names) < 2 {
		return nil, engine.BadArg("inputs", "there is nothing to join").Fix("Name two tables or more.")
	}
	for _, name := range slices.Sorted(maps.Keys(j.Values)) {
		if j.Inputs[name] == nil {
			return nil, engine.BadArg("values", "there is no input %q", name).Fix("%s", engine.Suggest(name, names))
		}
	}
	tables := map[string]*data.Table{}
	for _, name := range names {
		if slices.Contains(j.On, name) {
			return nil, engine.BadArg("inputs", "%q is also a column in on", name).Fix("Give the input another name.")
		}
		tables[name] = withAliases(j.Inputs[name].Table(), j.On)
	}
	firstName := j.leader(names, tables)
	out, first := &data.Table{}, tables[firstName]
	if _, err := first.Groups("on", j.On); err != nil {
		return nil, err
	}
	var leaks []float64
	for _, name := range names {
		table := tables[name]
		rows, err := j.match(env, firstName, first, name, table)
		if err != nil {
			return nil, err
		}
		values, err := j.valuesOf(name, table, rows)
		if err != nil {
			return nil, err
		}
		out.Columns, out.Lineage = append(out.Columns, renamed(values, name)), out.Lineage.With(table.Lineage...)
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

// columnsOf lists the columns of on that a table has.
func (j *join) columnsOf(table *data.Table) []string {
	return slices.DeleteFunc(slices.Clone(j.On), func(name string) bool { return table.Column(name) == nil })
}

// leader names the input whose rows the result has: the first with the most
// columns of on, and a list of participants only if there is no other.
func (j *join) leader(names []string, tables map[string]*data.Table) string {
	rank := func(name string) int {
		if listsParticipants(j.Inputs[name].Table()) {
			return 2 * len(j.columnsOf(tables[name]))
		}
		return 2*len(j.columnsOf(tables[name])) + 1
	}
	return slices.MaxFunc(names, func(a, b string) int { return rank(a) - rank(b) })
}

func (j *join) valuesOf(name string, table *data.Table, rows []int) (data.Column, error) {
	heading, participants := j.Values[name], listsParticipants(table)
	if heading == "" && participants && table.Column(name) != nil {
		heading = name // not the age, for an input called group
	}
	column, err := data.ValueColumn(j.Inputs[name], table, "values", heading)
	if err != nil {
		return data.Column{}, err
	}
	values := column.Take(rows)
	for i, text := range values.Text {
		if participants && strings.EqualFold(text, "n/a") {
			values.Text[i] = ""
		}
	}
	return values, nil
}

// match gives a table's row for each row of the first table.
func (j *join) match(env *engine.Env, firstName string, first *data.Table, name string, table *data.Table) ([]int, error) {
	on := j.columnsOf(table)
	if len(on) == 0 {
		on = j.On // which names the missing column
	}
	groups, err := table.Groups("on", on)
	if err != nil {
		return nil, err
	}
	rowOf := map[string]int{}
	for _, group := range groups {
		place := table.Place(group[0], on)
		if _, twice := rowOf[matchKey(place)]; twice || len(group) > 1 {
			return nil, engine.BadArg("on", "%s has %d rows for %s", name, max(2, len(group)), place).Fix("Add columns to on; it has %s.", engine.QuoteAll(table.Names()))
		}
		rowOf[matchKey(place)] = group[0]
	}
	rows, unused := make([]int, first.Len()), maps.Clone(rowOf)
	for i := range rows {
		place := first.Place(i, on)
		key, found := matchKey(place), false
		if rows[i], found = rowOf[key]; !found {
			return nil, unmatched(firstName, name, place)
		}
		delete(unused, key)
	}
	if len(unused) == 0 {
		return rows, nil
	}
	place := table.Place(slices.Min(slices.Collect(maps.Values(unused))), on)
	if !listsParticipants(j.Inputs[name].Table()) {
		return nil, unmatched(name, firstName, place)
	}
	env.Warn("%d of the %d participants in %s, such as %s, have no row in %s and were left out", len(unused), len(rowOf), name, place, firstName)
	return rows, nil
}

func unmatched(has, lacks string, place engine.Coords) error {
	return engine.BadArg("on", "%s has the row %s, which %s lacks", has, place, lacks).Fix("Keep the same rows of both with `rows`.")
}
