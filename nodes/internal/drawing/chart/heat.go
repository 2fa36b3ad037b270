package chart

import (
	"image"
	"image/color"
	"strings"
)

// Heat draws a grid of values as colours.
type Heat struct {
	// X and Y reach to the outer edges of the cells.
	X, Y Axis
	// Values has a row for each place on Y, from the bottom.
	Values [][]float64
	// Labels, if set, is written into the cells.
	Labels [][]string
	Ramp   *Ramp
	// Marked, if set, is shaped like Values. Its true cells get an outline.
	Marked [][]bool
}

// MostLabelledCells is the longest side of a grid that has room for Labels.
const MostLabelledCells = 14

func (p *Heat) plot() (width, height float64) {
	width, height = plotWidth, plotHeight
	if p.X.Names != nil {
		width = max(180, min(1000, float64(len(p.X.Names))*lineHeight))
	}
	if p.Y.Names != nil {
		height = max(180, min(1000, float64(len(p.Y.Names))*lineHeight))
	}
	if p.Labels != nil {
		width, height = max(width, float64(len(p.Values[0]))*44), max(height, float64(len(p.Values))*36)
	}
	return width, height
}

// Size implements Panel.
func (p *Heat) Size() (width, height float64) {
	width, height = p.plot()
	return framedSize(p.X, p.Y, width, height)
}

func (p *Heat) frame(room Box) frame {
	width, _ := p.plot()
	return newFrame(room, p.X, p.Y, width)
}

func (p *Heat) leftMargin() float64 { return p.frame(Box{}).X }

// Draw implements Panel.
func (p *Heat) Draw(c *Canvas, room Box) {
	f, rows, columns := p.frame(room), len(p.Values), len(p.Values[0])
	if p.Labels == nil {
		c.Image(f.Box, p.pixels(), false)
	}
	for row, labels := range p.Labels {
		for column, label := range labels {
			cell := Box{f.X + f.W*float64(column)/float64(columns), f.Bottom() - f.H*float64(row+1)/float64(rows), f.W / float64(columns), f.H / float64(rows)}
			fill, font := p.Ramp.Colour(p.Values[row][column]), Font{Size: 11}
			if color.GrayModel.Convert(fill).(color.Gray).Y < 130 {
				font.Colour = "#ffffff"
			}
			c.Rect(cell, Style{Fill: Hex(fill), Stroke: "#ffffff"})
			lines := strings.Split(label, "\n")
			for i, line := range lines {
				c.Text(Point{cell.X + cell.W/2, cell.Y + cell.H/2 + 13*(float64(i)-float64(len(lines)-1)/2)}, line, font)
			}
		}
	}
	p.drawOutline(c, f.Box)
	if p.X.Unit == "s" && p.X.Low < 0 && p.X.High > 0 {
		c.Path(Style{Stroke: ink, Dashed: true}, f.at(0, p.Y.Low), f.at(0, p.Y.High))
	}
	f.drawAxes(c)
}

// drawOutline draws each straight run of the edges between marked cells and others.
func (p *Heat) drawOutline(c *Canvas, box Box) {
	if p.Marked == nil {
		return
	}
	rows, columns := len(p.Marked), len(p.Marked[0])
	marked := func(row, column int) bool {
		return row >= 0 && row < rows && column >= 0 && column < columns && p.Marked[row][column]
	}
	corner := func(row, column int) Point {
		return Point{box.X + box.W*float64(column)/float64(columns), box.Bottom() - box.H*float64(row)/float64(rows)}
	}
	for _, along := range [][2]int{{0, 1}, {1, 0}} {
		isEdge := func(row, column int) bool { return marked(row, column) != marked(row-along[1], column-along[0]) }
		for row := range rows + 1 {
			for column := range columns + 1 {
				length := 0
				for !isEdge(row-along[0], column-along[1]) && isEdge(row+length*along[0], column+length*along[1]) {
					length++
				}
				if length > 0 {
					c.Path(Style{Stroke: ink, Width: 1.3}, corner(row, column), corner(row+length*along[0], column+length*along[1]))
				}
			}
		}
	}
}

// pixels gives each cell at least one pixel up to a size fit for print, and
// beyond that shows the nearest cell. Small grids are enlarged, since some
// viewers blur an image that they stretch.
func (p *Heat) pixels() image.Image {
	side := func(cells int) int { return min(1200, cells*((400+cells-1)/cells)) }
	rows, columns := len(p.Values), len(p.Values[0])
	width, height := side(columns), side(rows)
	pixels := image.NewNRGBA(image.Rect(0, 0, width, height))
	for y := range height {
		for x, row := 0, p.Values[rows-1-y*rows/height]; x < width; x++ {
			pixels.SetNRGBA(x, y, p.Ramp.Colour(row[x*columns/width]))
		}
	}
	return pixels
}
