package delimited

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// filled is the number of cells up to the last that is not empty.
func filled(cells []string) int {
	n := len(cells)
	for n > 0 && cells[n-1] == "" {
		n--
	}
	return n
}

func isComment(row Row) bool {
	return strings.HasPrefix(row.Cells[0], "#") || strings.HasPrefix(row.Cells[0], "%")
}

func hasNumber(row Row) bool { return slices.ContainsFunc(row.Cells, IsNumber) }

func countText(row Row) (n int) {
	for _, cell := range row.Cells {
		if cell != "" {
			n++
		}
	}
	return n
}

// findHeader skips the title rows: those narrower than the table, and those
// that a blank line parts from a row of headings above numbers.
func findHeader(rows []Row, width int) (int, error) {
	for i, row := range rows {
		rest := rows[i+1:]
		switch {
		case filled(row.Cells) < width && len(rest) > 0:
		case len(rest) > 1 && !hasNumber(rest[0]) && countText(rest[0]) >= width && hasNumber(rest[1]) &&
			(rest[0].Line > row.Line+1 || hasNumber(row) || isComment(row) || countText(row) < width):
		case filled(row.Cells) > width && len(rest) > 0 && !hasNumber(rest[0]) && countText(rest[0]) == width && len(row.Cells) != len(rest[0].Cells):
		case i > 0 && hasNumber(row) && countText(rows[i-1]) > 1 && !isComment(rows[i-1]) && !hasNumber(rows[i-1]):
			return 0, fmt.Errorf("line %d has %d headings, but line %d has %d cells; name every column, and if commas are both separator and decimal mark, save the file with semicolons",
				rows[i-1].Line, filled(rows[i-1].Cells), row.Line, filled(row.Cells))
		default:
			return i, nil
		}
	}
	return 0, errors.New("it holds no table")
}

// omitsLastColumn reports whether rows usually stop before the last heading, as
// they do where that column holds rare remarks. A row that was cut is the exception.
func omitsLastColumn(head Row, rows []Row) bool {
	width, short, full := filled(head.Cells), 0, 0
	if width < 3 || hasNumber(head) {
		return false
	}
	for _, row := range rows {
		if len(row.Cells) == width-1 {
			short++
		} else if len(row.Cells) >= width && row.Cells[width-2] != "" {
			full++
		}
	}
	return short > max(1, full)
}

// namesColumns tells headings from a first row of values. Beside numbers, such
// a row may hold clocks, missing values, and labels that come again below.
func namesColumns(first Row, rows []Row) bool {
	for i, cell := range first.Cells {
		comesAgain := func(row Row) bool { return row.Cells[i] == cell && !slices.Equal(row.Cells, first.Cells) }
		switch lower := strings.ToLower(cell); {
		case IsNumber(cell), lower == "nan":
		case !hasNumber(first), i == 0 && cell == "":
			return true
		case IsMissing(cell), lower == "inf", lower == "-inf":
		case IsClock(cell) && len(rows) > 0 && IsClock(rows[0].Cells[i]):
		case !slices.ContainsFunc(rows, comesAgain):
			return true
		}
	}
	return false
}

// arrange finds the table among the rows. In a sheet, rows end at their last value.
func (t *Table) arrange(rows []Row, sheet bool) error {
	trimmed := make([]Row, min(len(rows), 200))
	for i := range trimmed {
		trimmed[i].Cells = rows[i].Cells[:filled(rows[i].Cells)]
	}
	width, _ := usualWidth(trimmed)
	first, err := findHeader(rows, width)
	if err != nil {
		return err
	}
	head := rows[first]
	t.Preamble, width = rows[:first], filled(head.Cells)
	least := width
	if omitsLastColumn(head, rows[first+1:]) {
		least--
	}
	for _, row := range rows[first:] {
		switch {
		case row.Line != head.Line && isComment(row) && countText(row) < width && len(row.Cells) != len(head.Cells):
			continue
		case filled(row.Cells) > width, len(row.Cells) < least && !sheet:
			return fmt.Errorf("line %d has %d cells, but line %d has %d; mend the line, or quote a cell that holds the separator", row.Line, filled(row.Cells), head.Line, width)
		}
		row.Cells = append(row.Cells, make([]string, max(0, width-len(row.Cells)))...)[:width]
		t.Rows = append(t.Rows, row)
	}
	// A table need not start in a sheet's first column.
	for width > 1 && !slices.ContainsFunc(t.Rows, func(row Row) bool { return row.Cells[0] != "" }) {
		for i := range t.Rows {
			t.Rows[i].Cells = t.Rows[i].Cells[1:]
		}
		width--
	}
	if namesColumns(t.Rows[0], t.Rows[1:]) {
		t.Header, t.Rows = t.Rows[0].Cells, t.Rows[1:]
		t.Header[0] = strings.TrimPrefix(t.Header[0], "# ") // as NumPy writes it
		// Joined files repeat their headings.
		t.Rows = slices.DeleteFunc(t.Rows, func(row Row) bool { return width > 1 && slices.Equal(row.Cells, t.Header) })
	}
	return nil
}
