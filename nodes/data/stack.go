package data

import (
	"math"
	"slices"

	"github.com/gyrus/gyrus/engine"
)

// Stack puts gathered tables below each other, their dimensions first.
func Stack[T Tabular](members engine.Gathered[T]) *Table {
	out := &Table{}
	for _, member := range members {
		out.Append(member.Coords, member.Value.Table())
	}
	return out
}

// Append copies another table's rows, led by a column for each coordinate.
// Columns are matched as by Column, and one that either side lacks has empty cells.
func (t *Table) Append(coords engine.Coords, more *Table) {
	before, added := t.Len(), more.Len()
	var columns []Column
	for _, coord := range coords {
		columns = append(columns, Column{Name: coord.Name, Text: slices.Repeat([]string{coord.Value}, added)})
	}
	for _, column := range more.Columns {
		if at := slices.IndexFunc(columns, func(c Column) bool { return c.Name == column.Name }); at >= 0 {
			if slices.Equal(columns[at].Text, column.Text) {
				continue
			}
			column.Name += "_2"
		}
		columns = append(columns, column)
	}
	for i, column := range columns {
		// Two columns of one table stay apart, however alike their names are.
		at := findHeading(t.Columns, columnName, column.Name)
		if at < 0 || t.Columns[at].Name != column.Name && findHeading(columns, columnName, t.Columns[at].Name) != i {
			at, t.Columns = len(t.Columns), append(t.Columns, Column{Name: column.Name, Unit: column.Unit, Type: column.Type, Width: column.Width})
			t.Columns[at].pad(before)
		}
		own := &t.Columns[at]
		if own.Width != column.Width {
			own.Width = 0
		}
		if own.Type != column.Type {
			*own, column = own.asText(), column.asText()
		}
		own.Text, own.Numbers = append(own.Text, column.Text...), append(own.Numbers, column.Numbers...)
	}
	for i := range t.Columns {
		t.Columns[i].pad(before + added)
	}
	t.Lineage = t.Lineage.With(more.Lineage...)
}

func (c *Column) pad(length int) {
	if c.Type == Text {
		c.Text = append(c.Text, make([]string, length-len(c.Text))...)
	} else {
		c.Numbers = append(c.Numbers, slices.Repeat([]float64{math.NaN()}, length-len(c.Numbers))...)
	}
}

func (c Column) asText() Column { return Column{Name: c.Name, Text: c.Cells()} }
