package delimited

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"
	"golang.org/x/text/unicode/norm"

	"github.com/gyrus/gyrus/nodes/internal/formats/binio"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

// maxWorkbook bounds the unpacked size of a workbook.
const maxWorkbook = 2 << 30

// IsWorkbook reports whether a file is a ZIP archive, as XLSX files are.
func IsWorkbook(raw []byte) bool { return bytes.HasPrefix(raw, []byte("PK\x03\x04")) }

// ReadSheet reads the stored values, not their display, from the named sheet
// of an XLSX workbook, or from the first that holds any.
func ReadSheet(raw []byte, name string, opts recording.Options) (*Table, error) {
	limit := min(maxWorkbook, int64(len(raw))*binio.MaxRatio)
	book, err := excelize.OpenReader(bytes.NewReader(raw), excelize.Options{RawCellValue: true, UnzipSizeLimit: limit, UnzipXMLSizeLimit: limit})
	if err != nil {
		return nil, fmt.Errorf("it is not a readable XLSX workbook: %w", err)
	}
	defer book.Close()
	sheets := book.GetSheetList()
	for i, sheet := range sheets {
		if name != "" && !strings.EqualFold(name, norm.NFC.String(sheet)) {
			continue
		}
		cells, err := book.GetRows(sheet)
		if err != nil {
			return nil, fmt.Errorf("the sheet %q: %w", sheet, err)
		}
		var rows []Row
		for line, row := range cells {
			for j := range row {
				row[j] = strings.TrimSpace(norm.NFC.String(lineEnds.Replace(row[j])))
			}
			if filled(row) > 0 {
				rows = append(rows, Row{line + 1, row})
			}
		}
		if len(rows) == 0 && name == "" {
			continue
		}
		if name == "" && i < len(sheets)-1 {
			opts.Warn("read the sheet %q; `sheet` chooses another: %s", sheet, recording.Some(slices.Delete(slices.Clone(sheets), i, i+1)))
		}
		t := &Table{decimal: opts.Decimal}
		return t, t.arrange(rows, true)
	}
	if name == "" {
		return nil, fmt.Errorf("all its sheets are empty")
	}
	return nil, recording.Ask("sheet", "Its sheets are "+recording.Some(sheets)+".", "there is no sheet %q", name)
}
