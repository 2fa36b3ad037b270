package delimited

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/gyrus/gyrus/nodes/internal/recording"
)

// IsMissing reports whether a cell stands for no value.
func IsMissing(cell string) bool {
	if len(cell) > 4 {
		return false
	}
	switch strings.ToLower(cell) {
	case "", "na", "n/a", "nan", "#n/a", "null":
		return true
	}
	return false
}

var (
	typography = strings.NewReplacer("\u2212", "-", "\u00a0", " ", "\u202f", " ", "\u2019", "'")
	grouped    = map[byte]*regexp.Regexp{
		'.': regexp.MustCompile(`^[+-]?[1-9]\d{0,2}([, ']\d{3})+(\.\d*)?$`),
		',': regexp.MustCompile(`^[+-]?[1-9]\d{0,2}([. ']\d{3})+(,\d*)?$`),
	}
)

// parse reads a number with the given decimal mark, and perhaps thousands.
func parse(cell string, mark byte) (float64, bool) {
	plain := true
	for i := range len(cell) {
		switch c := cell[i]; {
		case c >= '0' && c <= '9', c == mark, c == '-', c == '+', c == 'e', c == 'E':
		case c == '.', c == ',', c == ' ', c == '\'', c >= 0x80:
			plain = false
		default:
			return 0, false
		}
	}
	if !plain {
		if cell = typography.Replace(cell); grouped[mark].MatchString(cell) {
			cell = strings.Map(func(r rune) rune {
				if r != rune(mark) && strings.ContainsRune(".,' ", r) {
					return -1
				}
				return r
			}, cell)
		} else if mark == ',' && strings.Contains(cell, ".") {
			return 0, false
		}
	}
	if mark == ',' {
		cell = strings.Replace(cell, ",", ".", 1)
	}
	value, err := strconv.ParseFloat(cell, 64)
	return value, err == nil
}

// Number reads a field that has no thousands, so that either mark is decimal.
func Number(field string) (float64, bool) {
	return parse(strings.Replace(strings.TrimSpace(field), ",", ".", 1), '.')
}

// IsNumber reports whether a cell is a number with either decimal mark.
func IsNumber(cell string) bool {
	if _, ok := parse(cell, '.'); ok {
		return true
	}
	_, ok := parse(cell, ',')
	return ok
}

// markCounts counts the cells that are numbers with only one decimal mark.
type markCounts struct{ point, comma int }

// add also reports whether the cell is a number both ways, as 1,234 is.
func (m *markCounts) add(cell string) (ambiguous bool) {
	if !strings.ContainsAny(cell, ".,") {
		return false
	}
	_, point := parse(cell, '.')
	_, comma := parse(cell, ',')
	if point && !comma {
		m.point++
	} else if comma && !point {
		m.comma++
	}
	return point && comma
}

func (t *Table) allMarks() markCounts {
	if t.marks == nil {
		t.marks = &markCounts{}
		for _, row := range t.Rows {
			for _, cell := range row.Cells {
				if strings.Contains(cell, ",") {
					t.marks.add(cell)
				}
			}
		}
		// Points matter only beside commas, which spares most files this pass.
		for _, row := range t.Rows {
			for _, cell := range row.Cells {
				if (t.marks.comma > 0 || t.separator == ';') && t.marks.point == 0 {
					t.marks.add(cell)
				}
			}
		}
	}
	return *t.marks
}

// markOf finds a column's decimal mark from its own cells, or else from the
// rest of the table.
func (t *Table) markOf(column int) (byte, error) {
	if t.decimal != "" {
		return t.decimal[0], nil
	}
	var own markCounts
	var doubt *Row
	for i, row := range t.Rows {
		if own.add(row.Cells[column]) && (doubt == nil || strings.Contains(row.Cells[column], ",")) {
			doubt = &t.Rows[i]
		}
		if own.point > 0 && doubt == nil || own.point > 0 && !strings.Contains(doubt.Cells[column], ",") {
			return '.', nil
		} else if own.comma > 0 {
			return ',', nil
		}
	}
	if doubt == nil || own.point > 0 {
		return '.', nil
	}
	all, cell := t.allMarks(), doubt.Cells[column]
	commas := all.point == 0 && (all.comma > 0 || t.separator == ';')
	switch hasComma := strings.Contains(cell, ","); {
	case hasComma && commas:
		return ',', nil
	case !hasComma && (all.comma == 0 || all.point > 0):
		return '.', nil
	}
	return 0, recording.Ask("decimal", `Set decimal = "." or ",".`, "line %d has %q in the column %q, which could have a decimal mark or a thousands separator", doubt.Line, cell, t.Name(column))
}

// CellError reports a cell that should be a number.
type CellError struct {
	Line         int
	Column, Cell string
}

func (e *CellError) Error() string {
	if IsNumber(e.Cell) {
		return fmt.Sprintf("line %d has %.40q in the column %q, whose decimal mark is another", e.Line, e.Cell, e.Column)
	}
	return fmt.Sprintf("line %d has %.40q in the column %q, which is not a number", e.Line, e.Cell, e.Column)
}

// Numbers reads a column, with NaN for missing cells.
func (t *Table) Numbers(column int) ([]float64, error) {
	mark, err := t.markOf(column)
	if err != nil {
		return nil, err
	}
	values := make([]float64, len(t.Rows))
	for i, row := range t.Rows {
		cell, ok := row.Cells[column], false
		if values[i], ok = parse(cell, mark); ok {
			continue
		}
		switch strings.ToLower(cell) {
		case "inf", "+inf", "infinity":
			values[i] = math.Inf(1)
		case "-inf", "-infinity":
			values[i] = math.Inf(-1)
		default:
			if values[i] = math.NaN(); !IsMissing(cell) {
				return nil, &CellError{row.Line, t.Name(column), cell}
			}
		}
	}
	return values, nil
}
