package export

import (
	"cmp"
	"encoding/csv"
	"io"
	"regexp"
	"strings"

	"github.com/gyrus/gyrus/nodes/data"
)

func delimited(suffix string, separator rune) func(target, any) error {
	return func(to target, value any) error {
		return to.create(suffix, func(out io.Writer) error {
			table, writer := value.(*data.Table), csv.NewWriter(out)
			writer.Comma = separator
			row := table.Names()
			for i := range row {
				row[i] = defuse(row[i])
			}
			write := func() error {
				if len(row) != 1 || row[0] != "" {
					return writer.Write(row)
				}
				// Readers skip a blank line, so a lone empty cell is quoted.
				writer.Flush()
				_, err := io.WriteString(out, "\"\"\n")
				return err
			}
			err := write()
			for line := 0; err == nil && line < table.Len(); line++ {
				for i := range table.Columns {
					if row[i] = table.Columns[i].Cell(line); table.Columns[i].Type == data.Text {
						row[i] = defuse(row[i])
					}
				}
				err = write()
			}
			writer.Flush()
			return cmp.Or(err, writer.Error())
		})
	}
}

var signedNumber = regexp.MustCompile(`^[+-](\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$`)

// defuse keeps a spreadsheet from running text as a formula.
func defuse(text string) string {
	if bare := strings.TrimLeft(text, " \t\r\n"); bare != "" && strings.ContainsRune("=+-@", rune(bare[0])) && !signedNumber.MatchString(text) {
		return "'" + text
	}
	return text
}
