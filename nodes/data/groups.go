package data

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"github.com/gyrus/gyrus/engine"
)

// Levels lists a column's distinct cells in order of appearance, and gives
// each row's index among them.
func (c *Column) Levels() (levels []string, codes []int) {
	codes = make([]int, c.Len())
	texts, numbers := map[string]int{}, map[uint64]int{}
	for i := range codes {
		var known bool
		if c.Type == Text {
			if codes[i], known = texts[c.Text[i]]; !known {
				texts[c.Text[i]] = len(levels)
			}
		} else {
			bits := math.Float64bits(c.Numbers[i] + 0) // adding 0 turns -0 into 0
			if codes[i], known = numbers[bits]; !known {
				numbers[bits] = len(levels)
			}
		}
		if !known {
			codes[i], levels = len(levels), append(levels, c.Cell(i))
		}
	}
	return levels, codes
}

// Floats reads a column as numbers, with NaN for an empty cell. Text counts if
// all of it is numbers, as the values of a dimension may be.
func (c *Column) Floats(arg string) ([]float64, error) {
	if c.Type != Text {
		return c.Numbers, nil
	}
	numbers := make([]float64, len(c.Text))
	for i, text := range c.Text {
		var err error
		if numbers[i], err = strconv.ParseFloat(cmp.Or(text, "NaN"), 64); err != nil {
			return nil, engine.BadArg(arg, "the column %q holds text, such as %q in row %d", c.Name, text, i+1).Fix("Name a column of numbers, or correct that cell.")
		}
	}
	return numbers, nil
}

// Groups lists the rows that agree in some columns, in order of appearance.
// Without columns all rows are one group.
func (t *Table) Groups(arg string, names []string) (groups [][]int, err error) {
	groupOf, count := make([]int, t.Len()), min(1, t.Len())
	for _, name := range names {
		column, err := t.Find(arg, name)
		if err != nil {
			return nil, err
		}
		_, codes := column.Levels()
		refined := map[[2]int]int{}
		for row, code := range codes {
			key := [2]int{groupOf[row], code}
			group, known := refined[key]
			if !known {
				group, refined[key] = len(refined), len(refined)
			}
			groupOf[row] = group
		}
		count = len(refined)
	}
	groups = make([][]int, count)
	for row, group := range groupOf {
		groups[group] = append(groups[group], row)
	}
	return groups, nil
}

// Place gives a row's cells in some columns, which must exist.
func (t *Table) Place(row int, names []string) (place engine.Coords) {
	for _, name := range names {
		place = append(place, engine.Coord{Name: name, Value: t.Column(name).Cell(row)})
	}
	return place
}

// ValueColumn finds the column of measurements that an argument names. If the
// name is empty, it is the quantity of an array or of epochs, or else the only
// column of numbers.
func ValueColumn(source Tabular, stacked *Table, arg, name string) (*Column, error) {
	if shaped, ok := source.(Shaped); ok && name == "" {
		name = cmp.Or(shaped.Outline().Quantity, "value")
	}
	if name != "" {
		return stacked.Find(arg, name)
	}
	var candidates []string
	for _, column := range stacked.Columns {
		if column.Type == Number {
			candidates = append(candidates, column.Name)
		}
	}
	if len(candidates) != 1 {
		return nil, engine.BadArg(arg, "%s is not set, and the table has %d columns of numbers", arg, len(candidates)).Fix("Set it to one of %s.", engine.QuoteAll(stacked.Names()))
	}
	return stacked.Find(arg, candidates[0])
}

// Nearest finds a row whose time or frequency stands for a number: the bin that
// holds it, or else the closest value. It fails for other columns, and beyond
// half a step from their ends.
func (c *Column) Nearest(number float64) (row int, ok bool) {
	if c.Type != Number || c.Name != "time" && c.Name != "frequency" {
		return 0, false
	}
	values := slices.Compact(slices.Sorted(slices.Values(slices.DeleteFunc(slices.Clone(c.Numbers), math.IsNaN))))
	if len(values) == 0 {
		return 0, false
	}
	const slack = 1e-9 // so that a bin holds its start, and not its end
	number += slack - c.Width/2
	distance := func(value float64) float64 { return math.Abs(value - number) }
	best, step := slices.MinFunc(values, func(a, b float64) int { return cmp.Compare(distance(a), distance(b)) }), c.Width
	if step == 0 && len(values) > 1 {
		step = math.Inf(1)
		for i, value := range values[1:] {
			step = min(step, value-values[i])
		}
	}
	return slices.Index(c.Numbers, best), distance(best) <= step/2+2*slack
}
