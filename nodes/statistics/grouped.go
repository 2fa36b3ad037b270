package statistics

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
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
	// gathered is the place of the first member, and trials lists those that are epochs.
	gathered engine.Coords
	trials   []*data.Epochs
}

func (g *grouped) sheet() (*sheet, error) {
	s := &sheet{Table: data.Stack(g.Input), source: g.Input[0].Value, by: g.By, gathered: g.Input[0].Coords}
	for _, member := range g.Input {
		if trials, ok := member.Value.(*data.Epochs); ok {
			s.trials = append(s.trials, trials)
		}
	}
	if slices.Contains(g.By, "label") {
		s.Lineage = s.Lineage.Sighted()
	}
	if s.Len() == 0 {
		return nil, engine.BadArg("input", "the table has no rows").Fix("Check the steps above this one.")
	}
	var err error
	s.groups, err = s.Groups("by", g.By)
	return s, err
}

func (s *sheet) isBy(column *data.Column) bool {
	return slices.ContainsFunc(s.by, func(name string) bool { return s.Column(name) == column })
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
	if arg != "subject" {
		s.Lineage = s.Lineage.Sighted()
	}
	f.levels, f.codes = column.Levels()
	if empty := slices.Index(f.levels, ""); empty >= 0 {
		return f, engine.BadArg(arg, "row %d has no %s", slices.Index(f.codes, empty)+1, name).Fix("Fill in every cell of that column.")
	}
	if s.isBy(column) {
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
