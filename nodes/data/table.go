package data

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/gyrus/gyrus/engine"
)

// Tabular is a value that can be read as a tidy table.
type Tabular interface{ Table() *Table }

// ColumnType says which of a column's slices is in use.
type ColumnType uint8

// The column types. Bool is stored in Numbers as 0 and 1.
const (
	Text ColumnType = iota
	Number
	Bool
)

// Column is a column of a Table. A missing cell is NaN or empty text.
type Column struct {
	Name, Unit string
	Type       ColumnType
	Text       []string
	Numbers    []float64
}

// TextColumn makes an empty column of text.
func TextColumn(name string) Column { return Column{Name: name} }

// NumberColumn makes an empty column of numbers.
func NumberColumn(name, unit string) Column { return Column{Name: name, Unit: unit, Type: Number} }

// BoolColumn makes an empty column of true and false.
func BoolColumn(name string) Column { return Column{Name: name, Type: Bool} }

// Len is the number of cells.
func (c *Column) Len() int { return max(len(c.Text), len(c.Numbers)) }

// Cell gives a cell as text, with all the digits of a number.
func (c *Column) Cell(i int) string {
	if c.Type == Text {
		return c.Text[i]
	}
	switch value := c.Numbers[i]; {
	case math.IsNaN(value):
		return ""
	case c.Type == Bool:
		return strconv.FormatBool(value != 0)
	case value == math.Trunc(value) && math.Abs(value) < 1e15:
		return strconv.FormatInt(int64(value), 10)
	default:
		return strconv.FormatFloat(value, 'g', -1, 64)
	}
}

// Take returns the cells at some rows.
func (c Column) Take(rows []int) Column {
	c.Text, c.Numbers = take(c.Text, rows), take(c.Numbers, rows)
	return c
}

// Table is a tidy table.
type Table struct {
	Columns []Column
	// Lineage lists the trials whose labels went into the table's scores.
	Lineage Lineage
}

// NewTable makes a table without rows.
func NewTable(columns ...Column) *Table { return &Table{Columns: columns} }

// Table implements Tabular.
func (t *Table) Table() *Table { return t }

// Len is the number of rows.
func (t *Table) Len() int {
	if len(t.Columns) == 0 {
		return 0
	}
	return t.Columns[0].Len()
}

// AddRow appends one string, float64, int or bool for each column.
func (t *Table) AddRow(cells ...any) {
	for i := range t.Columns {
		switch column := &t.Columns[i]; cell := cells[i].(type) {
		case string:
			column.Text = append(column.Text, cell)
		case float64:
			column.Numbers = append(column.Numbers, cell)
		case int:
			column.Numbers = append(column.Numbers, float64(cell))
		case bool:
			column.Numbers = append(column.Numbers, map[bool]float64{true: 1}[cell])
		default:
			panic(fmt.Sprintf("a table cannot hold a %T", cell))
		}
	}
}

// Names lists the columns' names.
func (t *Table) Names() []string {
	names := make([]string, len(t.Columns))
	for i, column := range t.Columns {
		names[i] = column.Name
	}
	return names
}

// Find returns a column, or an error at the argument that names it.
func (t *Table) Find(arg, name string) (*Column, error) {
	if i := slices.Index(t.Names(), name); i >= 0 {
		return &t.Columns[i], nil
	}
	return nil, engine.BadArg(arg, "the table has no column %q", name).Fix("%s", engine.Suggest(name, t.Names()))
}

// Take returns a table of some rows.
func (t *Table) Take(rows []int) *Table {
	out := &Table{Lineage: t.Lineage}
	for _, column := range t.Columns {
		out.Columns = append(out.Columns, column.Take(rows))
	}
	return out
}

// Stack puts gathered tables below each other, their dimensions first.
func Stack[T Tabular](members engine.Gathered[T]) *Table {
	out := &Table{}
	for _, member := range members {
		out.Append(member.Coords, member.Value.Table())
	}
	return out
}

// Append copies another table's rows, led by a column for each coordinate.
// Columns are matched by name, and one that either side lacks has empty cells.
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
	for _, column := range columns {
		at := slices.Index(t.Names(), column.Name)
		if at < 0 {
			at, t.Columns = len(t.Columns), append(t.Columns, Column{Name: column.Name, Unit: column.Unit, Type: column.Type})
			t.Columns[at].pad(before)
		}
		own := &t.Columns[at]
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

func (c Column) asText() Column {
	text := Column{Name: c.Name, Text: make([]string, c.Len())}
	for i := range text.Text {
		text.Text[i] = c.Cell(i)
	}
	return text
}
