package statistics

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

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
}

func (a *anova) tabulator(s *sheet) (t *tabulator, err error) {
	t = &tabulator{sheet: s, between: len(a.Between)}
	if t.values, t.unit, err = s.numbers("value", a.Value); err != nil {
		return nil, err
	}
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
			return nil, engine.Errorf("the factor %q has %d levels in %d rows%s", f.name, len(own), len(group), t.sheet.within(group)).Fix("A factor needs two levels or more, each in several rows. If it is a dimension, gather it with `over`.")
		}
	}
	d := &design{between: crossing{t.factors[:t.between], levels[:t.between]}, within: crossing{t.factors[t.between:], levels[t.between:]}}
	var groups int
	d.Between, groups = d.between.sizes()
	d.Within, cells = d.within.sizes()
	d.Values = make([][][]float64, groups)
	members := make([][]string, groups)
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
		if cell := slices.IndexFunc(found, func(values []float64) bool { return len(values) != 1 }); cell >= 0 {
			return nil, cellError(t.subject.name, subjects[i], len(found[cell]), d.within.describe(cell)+t.sheet.within(group))
		}
		d.Values[own], members[own] = append(d.Values[own], slices.Concat(found...)), append(members[own], subjects[i])
	}
	for cell, own := range members {
		if len(own) != len(members[0]) && len(t.factors) > 1 {
			list := func(cell int) string {
				return fmt.Sprintf("%d%s (%s %s)", len(members[cell]), d.between.describe(cell), t.subject.name, cmp.Or(engine.QuoteAll(members[cell]), "missing"))
			}
			return nil, engine.BadArg("between", "the design is unbalanced%s: it has %s, and %s", t.sheet.within(group), list(0), list(cell)).Fix("Give every group as many subjects; only a one-way ANOVA and t_test compare groups of unequal size.")
		}
	}
	if len(subjects) == groups {
		return nil, engine.BadArg("input", "each cell has only one %s%s, which leaves no error term", t.subject.name, t.sheet.within(group)).Fix("Gather subjects with `over`.")
	}
	return d, nil
}

// pairs gives the samples for each two levels of a factor.
func (d *design) pairs(factor int) (all []samples) {
	own, paired := d.between, factor >= len(d.Between)
	if paired {
		own, factor = d.within, factor-len(d.Between)
	}
	levels := own.levels[factor]
	means := make([][]float64, len(levels)) // of each subject, by level
	for group, subjects := range d.Values {
		for _, values := range subjects {
			if !paired {
				level := own.level(group, factor)
				means[level] = append(means[level], stat.Mean(values, nil))
				continue
			}
			for level := range means {
				means[level] = append(means[level], 0)
			}
			for cell, value := range values {
				sums := means[own.level(cell, factor)]
				sums[len(sums)-1] += value / float64(len(values)/len(levels))
			}
		}
	}
	for a := range levels {
		for b := a + 1; b < len(levels); b++ {
			p := samples{first: levels[a], second: levels[b], x: means[a], y: means[b]}
			if paired {
				p.x, p.y = floats.SubTo(make([]float64, len(p.x)), p.x, p.y), nil
			}
			all = append(all, p)
		}
	}
	return all
}
