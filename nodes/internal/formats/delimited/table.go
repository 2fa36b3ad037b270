package delimited

import (
	"bytes"
	"errors"
	"fmt"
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
	// Preamble has the rows above the table.
	Preamble []Row
	// Header is nil if the first row is one of values.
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
	loose, own := strings.NewReplacer(" ", "_", "\u00a0", "_", "-", "_"), t.Names()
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
