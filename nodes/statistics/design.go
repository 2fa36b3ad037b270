package statistics

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/internal/numeric/stats"
)

// tabulator sorts the rows of a sheet into the cells of an ANOVA.
type tabulator struct {
	sheet   *sheet
	values  []float64
	unit    string
	subject factor
	factors []factor // the between factors first
	between int
	gaps    *gaps
}

func (a *anova) tabulator(s *sheet) (t *tabulator, err error) {
	t = &tabulator{sheet: s, between: len(a.Between)}
	if t.values, t.unit, err = s.numbers("value", a.Value); err != nil {
		return nil, err
	}
	t.gaps = s.gaps(t.values)
	for i, name := range a.factors() {
		f, err := s.factor(map[bool]string{true: "between", false: "within"}[i < t.between], name)
		if t.factors = append(t.factors, f); err != nil {
			return nil, err
		}
	}
	if len(a.Within) > 0 || a.Subject != "" {
		t.subject, err = s.factor("subject", cmp.Or(a.Subject, "subject"))
		return t, err
	}
	t.subject.name = "row"
	for row := range s.Len() {
		t.subject.levels, t.subject.codes = append(t.subject.levels, strconv.Itoa(row+1)), append(t.subject.codes, row)
	}
	return t, nil
}

// cellsOf sorts rows by their levels of all factors.
func cellsOf(factors []factor, rows []int) [][]int {
	cells := [][]int{rows}
	for _, f := range factors {
		var finer [][]int
		for _, cell := range cells {
			_, parts := f.split(cell)
			finer = append(finer, parts...)
		}
		cells = finer
	}
	return cells
}

// crossing numbers the combinations of some factors' levels.
type crossing struct {
	factors []factor
	levels  [][]string
}

func (c crossing) sizes() (sizes []int, cells int) {
	cells = 1
	for _, levels := range c.levels {
		sizes, cells = append(sizes, len(levels)), cells*len(levels)
	}
	return sizes, cells
}

func (c crossing) cell(row int) (cell int) {
	for i, f := range c.factors {
		cell = cell*len(c.levels[i]) + slices.Index(c.levels[i], f.levels[f.codes[row]])
	}
	return cell
}

// level gives the level that a factor has in a cell.
func (c crossing) level(cell, factor int) int {
	for _, later := range c.levels[factor+1:] {
		cell /= len(later)
	}
	return cell % len(c.levels[factor])
}

func (c crossing) describe(cell int) (text string) {
	for i, f := range c.factors {
		text += fmt.Sprintf(" %s %s %q", map[bool]string{true: "for", false: "and"}[i == 0], f.name, c.levels[i][c.level(cell, i)])
	}
	return text
}

// design is a stats.Design with the names of its levels.
type design struct {
	stats.Design
	between, within crossing
}

func (t *tabulator) design(group []int) (*design, error) {
	var levels [][]string
	cells := 1
	for _, f := range t.factors {
		own, _ := f.split(group)
		if levels, cells = append(levels, own), cells*len(own); len(own) < 2 || cells > 100*len(group) {
			err := engine.Errorf("the factor %q has %d levels in %d rows%s", f.name, len(own), len(group), t.sheet.within(group)).Fix("A factor needs two levels or more, each in several rows. If it is a dimension, gather it with `over`.")
			if len(f.levels) > 1 && len(own) < 2 {
				return nil, tooFew{err}
			}
			return nil, err
		}
	}
	d := &design{between: crossing{t.factors[:t.between], levels[:t.between]}, within: crossing{t.factors[t.between:], levels[t.between:]}}
	var groups int
	d.Between, groups = d.between.sizes()
	d.Within, cells = d.within.sizes()
	d.Values = make([][][]float64, groups)
	complete := 0
	subjects, rowsOf := t.subject.split(group)
	for i, rows := range rowsOf {
		own, found := d.between.cell(rows[0]), make([][]float64, cells)
		for _, row := range rows {
			if other := d.between.cell(row); other != own {
				return nil, engine.BadArg("between", "%s %q has rows%s and%s", t.subject.name, subjects[i], d.between.describe(own), d.between.describe(other)).Fix("Move the factor to within, or give different subjects different names.")
			}
			cell := d.within.cell(row)
			found[cell] = append(found[cell], present(t.values, []int{row})...)
		}
		for cell, values := range found {
			if len(values) == 1 {
				continue
			}
			if err := t.gaps.leaveOut(group, t.subject.name, subjects[i], len(values), d.within.describe(cell), len(present(t.values, rows)) > 0); err != nil {
				return nil, err
			}
		}
		if values := slices.Concat(found...); len(values) == cells {
			d.Values[own], complete = append(d.Values[own], values), complete+1
		}
	}
	if cell := slices.IndexFunc(d.Values, func(subjects [][]float64) bool { return len(subjects) == 0 }); cell >= 0 {
		return nil, tooFew{engine.BadArg("between", "there is no %s%s%s", t.subject.name, d.between.describe(cell), t.sheet.within(group)).Fix("Every combination of the factors needs one. Leave a level out with `rows`, or use one factor that names the combinations.")}
	}
	if complete == groups {
		return nil, tooFew{engine.BadArg("input", "each cell has only one %s%s, which leaves no error term", t.subject.name, t.sheet.within(group)).Fix("Gather subjects with `over`.")}
	}
	return d, nil
}
