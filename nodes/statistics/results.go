package statistics

import (
	"slices"
	"strings"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/numeric/stats"
)

// results collects rows that each rest on a group of the sheet.
type results struct {
	*data.Table
	sheet  *sheet
	groups [][]int
}

func (s *sheet) results(columns ...[]data.Column) *results {
	return &results{Table: data.NewTable(slices.Concat(columns...)...), sheet: s}
}

func numberColumns(unit string, names ...string) (columns []data.Column) {
	for _, name := range names {
		columns = append(columns, data.NumberColumn(name, unit))
	}
	return columns
}

// testColumns are named alike in every test.
func testColumns() []data.Column {
	return numberColumns("", "statistic", "df", "p_value", "p_corrected", "effect_size")
}

func (r *results) add(group []int, cells ...any) {
	r.groups = append(r.groups, group)
	r.AddRow(cells...)
}

// correct treats the rows from some row on as one family of tests.
func (r *results) correct(from int, method string) {
	raw := slices.Index(r.Names(), "p_value")
	copy(r.Columns[raw+1].Numbers[from:], stats.Correct(r.Columns[raw].Numbers[from:], method))
}

// finish puts the columns of by first, and carries over what is known of leaks.
func (r *results) finish(env *engine.Env) *data.Table {
	out, firsts := &data.Table{Lineage: r.sheet.Lineage}, make([]int, len(r.groups))
	for i, group := range r.groups {
		firsts[i] = group[0]
	}
	for _, name := range r.sheet.by {
		column := renamed(r.sheet.Column(name).Take(firsts), name)
		if slices.Contains(r.Names(), name) {
			column.Name = "by_" + name
		}
		out.Columns = append(out.Columns, column)
	}
	out.Columns = append(out.Columns, r.Columns...)
	if leaky := r.sheet.Column(leakyColumn); leaky == nil && env.Flagged(engine.Leaky) || leaky != nil && !r.sheet.isBy(leaky) {
		leaks := data.NewTable(data.BoolColumn(leakyColumn))
		for _, group := range r.groups {
			leaks.AddRow(env.Flagged(engine.Leaky) || slices.ContainsFunc(group, func(row int) bool { return isTrue(leaky, row) }))
		}
		out.Columns = append(out.Columns, leaks.Columns...)
	}
	return out
}

// leakyColumn marks scores that rest on a leak. Every kind here passes it on.
const leakyColumn = "leaky"

func isTrue(column *data.Column, row int) bool { return strings.EqualFold(column.Cell(row), "true") }

// renamed spells a column as the workflow does, whatever its file has.
func renamed(column data.Column, name string) data.Column {
	column.Name = name
	return column
}
