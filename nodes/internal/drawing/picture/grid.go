package picture

import (
	"encoding/base64"
	"encoding/xml"
	"fmt"
	"strings"
	"unicode/utf8"
)

func escaped(text string) string {
	var out strings.Builder
	_ = xml.EscapeText(&out, []byte(text)) // a Builder cannot fail
	return out.String()
}

// Grid is an SVG document with a labelled row of images of a width for each label.
func Grid(title string, labels []string, rows [][][]float32, width int) string {
	const cell, gap, margin, top, letter = 64, 3, 12, 36, 8
	left, columns := 0, 0
	for i, label := range labels {
		left, columns = max(left, 2*margin+letter*utf8.RuneCountInString(label)), max(columns, len(rows[i]))
	}
	right := max(left+columns*(cell+gap), margin+letter*utf8.RuneCountInString(title)) + margin
	var svg strings.Builder
	fmt.Fprintf(&svg, `<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%d" viewBox="0 0 %[1]d %[2]d" font-family="Helvetica, Arial, 'Liberation Sans', sans-serif" font-size="13">
<title>%[3]s</title>
<rect width="100%%" height="100%%" fill="#ffffff"/>
<text x="%[4]d" y="22" font-weight="bold">%[3]s</text>
`, right, top+len(rows)*(cell+gap)+margin, escaped(title), margin)
	for i, row := range rows {
		y := top + i*(cell+gap)
		fmt.Fprintf(&svg, "<text x=\"%d\" y=\"%d\" text-anchor=\"end\">%s</text>\n", left-margin/2, y+cell/2+4, escaped(labels[i]))
		for j, pixels := range row {
			fmt.Fprintf(&svg, "<image x=\"%d\" y=\"%d\" width=\"%d\" height=\"%[3]d\" href=\"data:image/png;base64,%s\"/>\n",
				left+j*(cell+gap), y, cell, base64.StdEncoding.EncodeToString(PNG(pixels, width)))
		}
	}
	return svg.String() + "</svg>\n"
}
