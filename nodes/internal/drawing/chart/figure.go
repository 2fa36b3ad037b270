package chart

import (
	"cmp"
	"math"
	"strings"
)

// Panel is one picture of a Figure.
type Panel interface {
	// Size is the least room that the panel needs, in pixels.
	Size() (width, height float64)
	Draw(c *Canvas, room Box)
}

// Cell is a Panel in its place.
type Cell struct {
	Title string
	Panel Panel
	// Ramp is the panel's own colour bar, if it has one.
	Ramp *Ramp
}

// Figure is a grid of panels with what they share.
type Figure struct {
	Title string
	// Caption says what the marks stand for, in a line or two.
	Caption string
	Cells   []Cell
	// Columns is 0 for a grid of pleasant shape.
	Columns int
	// Legend names the series, in the order of SeriesColour.
	Legend []string
	// Ramp is a colour bar for all panels.
	Ramp *Ramp
}

const (
	pagePadding = 10
	titleHeight = 22
	legendRow   = 18
)

// SVG draws the figure, which needs at least one cell.
func (f *Figure) SVG() string {
	var cell Box
	var heading, bar float64
	for _, each := range f.Cells {
		width, height := each.Panel.Size()
		cell.W, cell.H = max(cell.W, width, 1.1*TextWidth(each.Title)), max(cell.H, height)
		if each.Title != "" {
			heading = titleHeight
		}
		if each.Ramp != nil {
			bar = rampWidth
		}
	}
	columns := f.columns(cell.W + bar)
	rows := (len(f.Cells) + columns - 1) / columns
	grid := Box{pagePadding, pagePadding, float64(columns) * (cell.W + bar), float64(rows) * (cell.H + heading)}
	c := &Canvas{}
	if f.Title != "" {
		c.Text(Point{grid.X, grid.Y + 8}, f.Title, Font{Anchor: "start", Size: 14, Bold: true})
		grid.Y += titleHeight + 4
	}
	for i, each := range f.Cells {
		each.draw(c, Box{grid.X + float64(i%columns)*(cell.W+bar), grid.Y + float64(i/columns)*(cell.H+heading) + heading, cell.W, cell.H})
	}
	width := grid.Right()
	if f.Ramp != nil {
		f.Ramp.draw(c, barBeside(Box{grid.X, grid.Y + heading, grid.W, cell.H}))
		width += rampWidth
	}
	width = max(width+f.drawLegend(c, Box{width, grid.Y + heading, 0, grid.H - heading}), 1.25*TextWidth(f.Title)+pagePadding)
	bottom := grid.Bottom()
	for _, line := range wrap(f.Caption, (width-pagePadding)*fontSize/10.5) {
		c.Text(Point{grid.X, bottom + 10}, line, Font{Anchor: "start", Size: 10.5, Colour: "#555555"})
		bottom += lineHeight
	}
	return c.SVG(width+pagePadding, bottom+pagePadding, cmp.Or(f.Title, f.Caption, "Figure"))
}

func (c Cell) draw(canvas *Canvas, room Box) {
	canvas.Text(Point{room.X + room.W/2 + titleShift(c.Panel), room.Y - 8}, c.Title, Font{Bold: true})
	if c.Panel.Draw(canvas, room); c.Ramp != nil {
		c.Ramp.draw(canvas, barBeside(room))
	}
}

func barBeside(room Box) Box {
	return Box{room.Right(), room.Y + frameTop, rampWidth, max(90, min(room.H-48, 210))}
}

// titleShift centres a title over a plot rather than over its axis labels too.
func titleShift(panel Panel) float64 {
	if framed, ok := panel.(interface{ leftMargin() float64 }); ok {
		return (framed.leftMargin() - frameRight) / 2
	}
	return 0
}

func (f *Figure) columns(cellWidth float64) int {
	const pageWidth = 1200
	n := len(f.Cells)
	if f.Columns > 0 {
		return min(f.Columns, n)
	}
	most := max(1, int(pageWidth/cellWidth), int(math.Sqrt(float64(n))))
	rows := (n + most - 1) / most
	return (n + rows - 1) / rows
}

// drawLegend returns the width that it took. Of more names than two columns hold
// it shows some, evenly spaced, since their colours then form a scale.
func (f *Figure) drawLegend(c *Canvas, room Box) float64 {
	perColumn, width, shown := max(2, int(room.H/legendRow)), TextWidth(f.Legend...)+30, len(f.Legend)
	if shown > 2*perColumn {
		shown = perColumn
	}
	for i := range shown {
		series := i * (len(f.Legend) - 1) / max(1, shown-1)
		at := Point{room.X + float64(i/perColumn)*width + 4, room.Y + 12 + float64(i%perColumn)*legendRow}
		c.Rect(Box{at.X, at.Y - 4, 14, 8}, Style{Fill: SeriesColour(series, len(f.Legend))})
		c.Text(Point{at.X + 19, at.Y}, f.Legend[series], Font{Anchor: "start"})
	}
	return width * float64((shown+perColumn-1)/perColumn)
}

func wrap(text string, width float64) (lines []string) {
	for word := range strings.FieldsSeq(text) {
		if last := len(lines) - 1; last >= 0 && TextWidth(lines[last]+" "+word) <= width {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return lines
}
