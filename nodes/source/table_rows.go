package source

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

// ReadRows reads a file's content as the kind table does, into rows by the text
// of a key column. It serves the function read_table, whose options are table's
// sheet, encoding, decimal and text. An empty cell of numbers or of true and
// false is nil.
func ReadRows(content []byte, key string, options map[string]string) (map[string]map[string]any, error) {
	known := []string{"decimal", "encoding", "sheet", "text"}
	for _, name := range slices.Sorted(maps.Keys(options)) {
		if !slices.Contains(known, name) {
			return nil, fmt.Errorf("read_table has no option %q. %s", name, engine.Suggest(name, known))
		}
	}
	t := table{Sheet: options["sheet"], Text: []string{key}, textOptions: textOptions{options["encoding"], options["decimal"]}}
	for name := range strings.FieldsFuncSeq(options["text"], func(r rune) bool { return r == ',' }) {
		t.Text = append(t.Text, strings.TrimSpace(name))
	}
	if err := t.Check(); err != nil {
		return nil, err
	}
	// Settings are often a number in one row and a list in the next, so text among numbers is no news.
	cells, err := t.parse(content, recording.Options{Encoding: t.Encoding, Decimal: t.Decimal, Warn: func(string, ...any) {}})
	if err != nil {
		failure := engine.Errors(readError("path", "the table", err))[0]
		return nil, errors.New(strings.TrimSuffix(failure.Error()+". "+failure.Remedy, "."))
	}
	keys, err := cells.Find("", key)
	if err != nil {
		return nil, err
	}
	rows, columns := map[string]map[string]any{}, withPlainNames(cells)
	for i, name := range keys.Text {
		if rows[name] != nil || name == "" {
			return nil, fmt.Errorf("the %s %q of row %d is empty or repeated; give each row one of its own", keys.Name, name, i+1)
		}
		rows[name] = map[string]any{}
		for _, column := range columns {
			switch {
			case column.Type == data.Text:
				rows[name][column.Name] = column.Text[i]
			case math.IsNaN(column.Numbers[i]):
				rows[name][column.Name] = nil
			case column.Type == data.Bool:
				rows[name][column.Name] = column.Numbers[i] != 0
			default:
				rows[name][column.Name] = column.Numbers[i]
			}
		}
	}
	return rows, nil
}

// withPlainNames repeats a column such as "Bad channels" as bad_channels, since
// an expression cannot ignore letter case as an argument does.
func withPlainNames(cells *data.Table) []data.Column {
	columns := slices.Clone(cells.Columns)
	for _, column := range cells.Columns {
		column.Name = strings.Join(strings.Fields(strings.ToLower(strings.ReplaceAll(column.Name, "-", " "))), "_")
		if !slices.ContainsFunc(columns, func(c data.Column) bool { return c.Name == column.Name }) {
			columns = append(columns, column)
		}
	}
	return columns
}
