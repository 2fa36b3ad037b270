package delimited

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
)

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
