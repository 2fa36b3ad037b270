package statistics

import (
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/stats"
)

// grouped is embedded by all kinds here: a tidy table, cut into groups of rows.
type grouped struct {
	Input engine.Gathered[data.Tabular] `arg:"input"`
	By    []string                      `arg:"by,optional" doc:"Columns, or gathered dimensions, whose values are treated apart."`
}

// sheet is the stacked input.
type sheet struct {
	*data.Table
	source data.Tabular
	by     []string
	groups [][]int
}

func (g *grouped) sheet() (*sheet, error) {
	s := &sheet{Table: data.Stack(g.Input), source: g.Input[0].Value, by: g.By}
	if s.Len() == 0 {
		return nil, engine.BadArg("input", "the table has no rows").Fix("Check the steps above this one.")
	}
	var err error
	s.groups, err = s.Groups("by", g.By)
	return s, err
}

// numbers reads the column that an argument names.
func (s *sheet) numbers(arg, name string) (values []float64, unit string, err error) {
	column, err := data.ValueColumn(s.source, s.Table, arg, name)
	if err != nil {
		return nil, "", err
	}
	values, err = column.Floats(arg)
	if row := slices.IndexFunc(values, func(v float64) bool { return math.IsInf(v, 0) }); row >= 0 {
		err = engine.BadArg(arg, "row %d of the column %q is infinite", row+1, column.Name).Fix("Correct it, or leave it out with `rows`.")
	}
	return values, column.Unit, err
}

// factor is a column whose cells name conditions or subjects.
type factor struct {
	name   string
	levels []string
	codes  []int // by row of the sheet
}

func (s *sheet) factor(arg, name string) (factor, error) {
	column, err := s.Find(arg, name)
	if err != nil {
		return factor{}, err
	}
	f := factor{name: name}
	f.levels, f.codes = column.Levels()
	if empty := slices.Index(f.levels, ""); empty >= 0 {
		return f, engine.BadArg(arg, "row %d has no %s", slices.Index(f.codes, empty)+1, name).Fix("Fill in every cell of that column.")
	}
	if slices.Contains(s.by, name) {
		return f, engine.BadArg(arg, "%q is also in by, so each group has only one value of it", name).Fix("Take it out of by.")
	}
	return f, nil
}

// split lists the levels that some rows have, and the rows of each.
func (f factor) split(rows []int) (levels []string, parts [][]int) {
	index := map[int]int{}
	for _, row := range rows {
		at, known := index[f.codes[row]]
		if !known {
			at, index[f.codes[row]] = len(levels), len(levels)
			levels, parts = append(levels, f.levels[f.codes[row]]), append(parts, nil)
		}
		parts[at] = append(parts[at], row)
	}
	return levels, parts
}

// within words a group for the end of a message.
func (s *sheet) within(group []int) string {
	if len(s.by) == 0 {
		return ""
	}
	return " in " + s.Place(group[0], s.by).String()
}

// present gives the values at some rows that are not missing.
func present(values []float64, rows []int) (kept []float64) {
	for _, row := range rows {
		if !math.IsNaN(values[row]) {
			kept = append(kept, values[row])
		}
	}
	return kept
}

func warnOfEmpty(env *engine.Env, values []float64) {
	if empty := floats.Count(math.IsNaN, values); empty > 0 {
		env.Warn("left out %d of %d rows, whose value is missing", empty, len(values))
	}
}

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
		column := r.sheet.Columns[slices.Index(r.sheet.Names(), name)].Take(firsts)
		if slices.Contains(r.Names(), name) {
			column.Name = "by_" + name
		}
		out.Columns = append(out.Columns, column)
	}
	out.Columns = append(out.Columns, r.Columns...)
	if at := slices.Index(r.sheet.Names(), "leaky"); at >= 0 && !slices.Contains(r.sheet.by, "leaky") {
		leaks := data.NewTable(data.BoolColumn("leaky"))
		for _, group := range r.groups {
			leaks.AddRow(env.Flagged(engine.Leaky) || slices.ContainsFunc(group, func(row int) bool { return strings.EqualFold(r.sheet.Columns[at].Cell(row), "true") }))
		}
		out.Columns = append(out.Columns, leaks.Columns...)
	}
	return out
}
