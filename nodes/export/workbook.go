package export

import (
	"fmt"
	"io"
	"math"

	"github.com/xuri/excelize/v2"

	"github.com/gyrus/gyrus/nodes/data"
)

// writeWorkbook stores text as text, so none of it can be taken for a formula.
func writeWorkbook(to target, value any) error {
	table, book := value.(*data.Table), excelize.NewFile()
	defer book.Close()
	if table.Len() >= excelize.TotalRows {
		return fmt.Errorf("a sheet holds %d rows, but the table has %d; choose the format \"csv\"", excelize.TotalRows-1, table.Len())
	}
	sheet, err := book.NewStreamWriter(book.GetSheetName(0))
	if err != nil {
		return err
	}
	for line := range table.Len() + 1 {
		row := make([]any, len(table.Columns))
		for i := range table.Columns {
			if row[i] = table.Columns[i].Name; line > 0 {
				row[i] = cellOf(&table.Columns[i], line-1)
			}
		}
		if err := sheet.SetRow(fmt.Sprint("A", line+1), row); err != nil {
			return err
		}
	}
	if err := sheet.Flush(); err != nil {
		return err
	}
	return to.create(".xlsx", func(out io.Writer) error { return book.Write(out) })
}

func cellOf(column *data.Column, row int) any {
	switch {
	case column.Cell(row) == "":
		return nil
	case column.Type == data.Text || math.IsInf(column.Numbers[row], 0):
		return column.Cell(row)
	case column.Type == data.Bool:
		return column.Numbers[row] != 0
	}
	return column.Numbers[row]
}
