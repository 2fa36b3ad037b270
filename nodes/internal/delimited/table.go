package delimited

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/gyrus/gyrus/nodes/internal/recording"
)

// Row is a line that is not blank. Its cells have no surrounding spaces.
type Row struct {
	Line  int
	Cells []string
}

// Table is a file's rows, all of one width.
type Table struct {
	// Header is nil if the first row holds only numbers.
	Header []string
	Rows   []Row
	// decimal is the user's decimal mark.
	decimal   string
	separator rune
	marks     *markCounts // of the whole table, once they are needed
}

// Width is the number of columns.
func (t *Table) Width() int {
	if len(t.Rows) > 0 {
		return len(t.Rows[0].Cells)
	}
	return len(t.Header)
}

// Name is a column's heading, or its number from 1.
func (t *Table) Name(column int) string {
	if t.Header == nil || t.Header[column] == "" {
		return fmt.Sprint(column + 1)
	}
	return t.Header[column]
}

// Names lists each column's Name.
func (t *Table) Names() (names []string) {
	for column := range t.Width() {
		names = append(names, t.Name(column))
	}
	return names
}

// Find gives the column of the first of some names that is there, or -1. An
// exact name wins; otherwise case and the kind of space are ignored.
func (t *Table) Find(names ...string) int {
	loose, own := strings.NewReplacer(" ", "_", "-", "_"), t.Names()
	for _, name := range names {
		if at := slices.Index(own, name); at >= 0 {
			return at
		}
		if at := slices.IndexFunc(own, func(each string) bool { return strings.EqualFold(loose.Replace(each), loose.Replace(name)) }); at >= 0 {
			return at
		}
	}
	return -1
}

// Read reads delimited text, or the first sheet of an XLSX workbook. Of the
// options it uses Encoding, Decimal and Warn.
func Read(raw []byte, opts recording.Options) (*Table, error) {
	if IsWorkbook(raw) {
		return ReadSheet(raw, "", opts)
	} else if bytes.HasPrefix(raw, []byte("\xd0\xcf\x11\xe0")) {
		return nil, errors.New("it is an old or encrypted Excel file; save it as XLSX or CSV")
	}
	text, err := Decode(raw, opts)
	if err != nil {
		return nil, err
	}
	separator := findSeparator(text)
	rows, err := split(text, separator, -1)
	if err != nil {
		return nil, err
	}
	t := &Table{decimal: opts.Decimal, separator: separator}
	return t, t.arrange(rows, false)
}

const (
	spaces    = ' '
	oneColumn = '\x01' // a separator that no text has
)

var (
	declared = regexp.MustCompile(`^"?[sS][eE][pP]=([,;|\t])"?\n`) // by Excel
	// commaNumbers is one column with decimal commas, under a heading.
	commaNumbers = regexp.MustCompile(`^\s*[^,;|\t\n\d][^,;|\t\n]*\n(\s*-?\d+(,\d+)? *(\n|$))+\s*$`)
)

// findSeparator picks the one that gives most rows the same width. A tie goes
// to the separator that is less likely to stand within a cell.
func findSeparator(text string) rune {
	if match := declared.FindStringSubmatch(text); match != nil {
		return rune(match[1][0])
	}
	if len(text) < 1<<20 && commaNumbers.MatchString(text) {
		return oneColumn
	}
	best, most := oneColumn, 0
	for _, separator := range []rune{'\t', ';', '|', ',', spaces} {
		rows, _ := split(text, separator, 200) // a wrong separator may well upset the quotes
		width, count := usualWidth(rows)
		if separator == spaces && (most > 0 || width < 2 || !slices.ContainsFunc(rows[len(rows)-1].Cells, IsNumber)) {
			break
		}
		// A title may hold a separator too; the table comes last.
		if width > 1 && count > most && (count > 1 || len(rows[len(rows)-1].Cells) == width) {
			best, most = separator, count
		}
	}
	return best
}

// usualWidth gives the most frequent number of cells; of two, the later.
func usualWidth(rows []Row) (width, count int) {
	counts := map[int]int{}
	for _, row := range rows[len(rows)/2:] { // below any preamble
		if counts[len(row.Cells)]++; counts[len(row.Cells)] >= counts[width] {
			width = len(row.Cells)
		}
	}
	for _, row := range rows {
		if len(row.Cells) == width {
			count++
		}
	}
	return width, count
}

// split gives up to limit rows, or all if it is negative.
func split(text string, separator rune, limit int) (rows []Row, err error) {
	add := func(line int, cells []string) {
		for i := range cells {
			cells[i] = strings.TrimSpace(cells[i])
		}
		if filled(cells) > 0 && (line > 1 || !declared.MatchString(text)) {
			rows = append(rows, Row{line, cells})
		}
	}
	if separator == spaces {
		number := 0
		for line := range strings.Lines(text) {
			if number++; len(rows) == limit {
				break
			}
			add(number, strings.Fields(line))
		}
		return rows, nil
	}
	reader := csv.NewReader(strings.NewReader(text))
	reader.Comma, reader.FieldsPerRecord, reader.LazyQuotes, reader.TrimLeadingSpace = separator, -1, true, separator != '\t'
	for start := int64(0); len(rows) != limit; start = reader.InputOffset() {
		cells, err := reader.Read()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return rows, err
		}
		line, _ := reader.FieldPos(0)
		if source := text[start:reader.InputOffset()]; strings.Count(source, `"`)%2 == 1 && strings.Contains(strings.TrimSpace(source), "\n") {
			return rows, fmt.Errorf("line %d opens a quotation mark that is not closed", line)
		}
		add(line, cells)
	}
	return rows, nil
}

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
	width = filled(head.Cells)
	for _, row := range rows[first:] {
		switch {
		case row.Line != head.Line && isComment(row) && countText(row) < width && len(row.Cells) != len(head.Cells):
			continue
		case filled(row.Cells) > width, len(row.Cells) < width && !sheet:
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
	if slices.ContainsFunc(t.Rows[0].Cells, func(cell string) bool { return !IsNumber(cell) && !strings.EqualFold(cell, "nan") }) {
		t.Header, t.Rows = t.Rows[0].Cells, t.Rows[1:]
		t.Header[0] = strings.TrimPrefix(t.Header[0], "# ") // as NumPy writes it
		// Joined files repeat their headings.
		t.Rows = slices.DeleteFunc(t.Rows, func(row Row) bool { return width > 1 && slices.Equal(row.Cells, t.Header) })
	}
	return nil
}
