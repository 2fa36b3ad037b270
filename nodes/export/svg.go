package export

import (
	"io"

	"github.com/gyrus/gyrus/nodes/data"
)

func writeSVG(to target, value any) error {
	return to.create(".svg", func(out io.Writer) error {
		_, err := io.WriteString(out, value.(*data.Figure).SVG)
		return err
	})
}
