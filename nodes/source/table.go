package source

import (
	"cmp"
	"context"
	"errors"
	"math"
	"os"
	"regexp"
	"slices"
	"strings"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/formats/delimited"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

func tableKind() *engine.Kind {
	return engine.NewKind(engine.Spec{Name: "table", Version: 2, Area: area, Methods: engine.NoMethods, Doc: tableHelp}, (*table).Run)
}

const tableHelp = `Reads a table from CSV, TSV or XLSX.

The encoding, separator and decimal mark are found from the content, and blank and title rows are skipped. A
column of numbers becomes numeric, unless one has a leading zero, as "001" has. Empty cells are missing, and
among numbers so are NA, n/a and NaN.`

type table struct {
	Path  engine.Path `arg:"path" doc:"The file. Each {name} in it adds a dimension with the values found."`
	Sheet string      `arg:"sheet,optional" doc:"The sheet of a workbook; by default the first."`
	Text  []string    `arg:"text,optional" doc:"Columns that stay text, whatever they hold."`
	textOptions
}

// textOptions is embedded by the kinds that read text files.
type textOptions struct {
	Encoding string `arg:"encoding,optional" doc:"Encoding of the file's text, such as \"shift_jis\", if it is neither Unicode nor Latin-1."`
	Decimal  string `arg:"decimal,optional" doc:"The decimal mark, \".\" or \",\", if numbers such as 1,234 leave it open."`
}

func (o textOptions) Check() error {
	if o.Decimal != "" && o.Decimal != "." && o.Decimal != "," {
		return engine.BadArg("decimal", "%q is not a decimal mark", o.Decimal).Fix(`Write "." or ",".`)
	}
	return nil
}

func (t *table) Expand(context.Context) ([]engine.Expansion, error) {
	return data.ExpandPath(t.Path, func(args any, path engine.Path) { args.(*table).Path = path })
}

func (t *table) Preview(ctx context.Context, env *engine.Env) (any, error) {
	out, err := t.Run(ctx, env)
	if err != nil {
		return nil, err
	}
	return out, nil
}

func (t *table) Run(_ context.Context, env *engine.Env) (*data.Table, error) {
	out, err := t.read(recording.Options{Encoding: t.Encoding, Decimal: t.Decimal, Warn: env.Warn})
	return out, readError("path", t.Path, err)
}

func (t *table) read(opts recording.Options) (*data.Table, error) {
	raw, err := os.ReadFile(string(t.Path))
	if err != nil {
		return nil, cmp.Or(recording.CheckLink(string(t.Path)), err)
	}
	return t.parse(raw, opts)
}

func (t *table) parse(raw []byte, opts recording.Options) (_ *data.Table, err error) {
	var cells *delimited.Table
	if t.Sheet != "" {
		cells, err = delimited.ReadSheet(raw, t.Sheet, opts)
	} else {
		cells, err = delimited.Read(raw, opts)
	}
	if err != nil {
		return nil, err
	} else if cells.Header == nil {
		return nil, recording.Ask("path", "Add a row of headings above it.", "line %d holds values and no headings, so the columns have no names", cells.Rows[0].Line)
	}
	asText := map[int]bool{}
	for _, name := range t.Text {
		if asText[cells.Find(name)] = true; asText[-1] {
			return nil, recording.Ask("text", engine.Suggest(name, cells.Names()), "there is no column %q", name)
		}
	}
	out := &data.Table{}
	for i, name := range cells.Names() {
		column := data.TextColumn(name)
		for _, row := range cells.Rows {
			column.Text = append(column.Text, row.Cells[i])
		}
		if cells.Header[i] == "" && strings.Join(column.Text, "") == "" {
			continue
		} else if slices.Contains(out.Names(), name) {
			return nil, recording.Ask("path", "Give each column its own heading.", "two columns are called %q", name)
		}
		if !asText[i] {
			if column, err = typed(column, cells, i, opts.Warn); err != nil {
				return nil, err
			}
		}
		out.Columns = append(out.Columns, column)
	}
	return out, nil
}

// identifier matches digits that a number would not keep.
var identifier = regexp.MustCompile(`^(0\d+|\d{16,})$`)

// typed makes a column of numbers or of true and false, if its text allows.
func typed(text data.Column, cells *delimited.Table, index int, warn func(string, ...any)) (data.Column, error) {
	present, numbers, truths := 0, 0, data.BoolColumn(text.Name)
	for _, cell := range text.Text {
		switch {
		case identifier.MatchString(cell):
			return text, nil
		case delimited.IsMissing(cell):
			truths.Numbers = append(truths.Numbers, math.NaN())
			continue
		case strings.EqualFold(cell, "true"):
			truths.Numbers = append(truths.Numbers, 1)
		case strings.EqualFold(cell, "false"):
			truths.Numbers = append(truths.Numbers, 0)
		case delimited.IsNumber(cell):
			numbers++
		}
		present++
	}
	if present > 0 && len(truths.Numbers) == len(text.Text) {
		return truths, nil
	}
	values, err := cells.Numbers(index)
	if _, notNumber := errors.AsType[*delimited.CellError](err); notNumber && numbers < present {
		if 2*numbers > present {
			warn("%v, so the column is text; mend the cell, or list the column in `text`", err)
		}
		return text, nil
	}
	return data.Column{Name: text.Name, Type: data.Number, Numbers: values}, err
}

// ReadTable reads a file as the kind table does.
func ReadTable(path string, warn func(format string, args ...any)) (*data.Table, error) {
	return (&table{Path: engine.Path(path)}).read(recording.Options{Decimal: ".", Warn: warn})
}
