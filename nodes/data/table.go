package data

import (
	"fmt"
	"math"
	"strconv"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/internal/numeric/sliceops"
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
	// Width is that of the Axis that the column comes from.
	Width float64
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

// Cells gives every cell as text, which is how to read names that may be numbers.
func (c *Column) Cells() []string {
	cells := make([]string, c.Len())
	for i := range cells {
		cells[i] = c.Cell(i)
	}
	return cells
}

// Take returns the cells at some rows.
func (c Column) Take(rows []int) Column {
	c.Text, c.Numbers = sliceops.Take(c.Text, rows), sliceops.Take(c.Numbers, rows)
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

// Column returns the column with a name, or nil. An exact name wins; otherwise
// letter case and the mark between words are ignored, if one column is meant.
func (t *Table) Column(name string) *Column {
	if at := findHeading(t.Columns, columnName, name); at >= 0 {
		return &t.Columns[at]
	}
	return nil
}

// Find is Column with an error at the argument that names it.
func (t *Table) Find(arg, name string) (*Column, error) {
	if column := t.Column(name); column != nil {
		return column, nil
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
