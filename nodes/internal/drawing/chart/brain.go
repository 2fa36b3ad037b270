package chart

import (
	"image"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"
)

// Brain draws values on a cortex: each hemisphere from the side and from the
// midline, and both from above.
type Brain struct {
	// Points have x to the right, y to the front and z up. The first Left of
	// them are the left hemisphere.
	Points    []r3.Vec
	Left      int
	Triangles []int
	// A vertex stays grey if its value is zero or NaN.
	Values []float64
	Edges  []Edge
	Ramp   *Ramp
}

// Edge joins two vertices.
type Edge struct {
	From, To int
	Negative bool
}

// view looks at the vertices from up to to.
type view struct {
	name      string
	from, to  int
	right, up r3.Vec
	room      Box
}

const (
	viewWidth, viewHeight = 150, 118
	viewCaption           = 14
	pixelsPerUnit         = 2
)

// Size implements Panel.
func (p *Brain) Size() (width, height float64) {
	return 3*viewWidth + 10, 2*(viewHeight+viewCaption) + 6
}

// Draw implements Panel.
func (p *Brain) Draw(c *Canvas, room Box) {
	cell := func(column, row float64) Box {
		return Box{room.X + column*viewWidth, room.Y + row*(viewHeight+viewCaption), viewWidth, viewHeight}
	}
	all, front, back, up := len(p.Points), r3.Vec{Y: 1}, r3.Vec{Y: -1}, r3.Vec{Z: 1}
	above := cell(2, 0.25)
	above.H *= 1.5
	for _, v := range []view{
		{"Left, lateral", 0, p.Left, back, up, cell(0, 0)}, {"Right, lateral", p.Left, all, front, up, cell(1, 0)},
		{"Left, medial", 0, p.Left, front, up, cell(0, 1)}, {"Right, medial", p.Left, all, back, up, cell(1, 1)},
		{"From above", 0, all, r3.Vec{X: 1}, front, above},
	} {
		placed := p.project(v)
		c.Image(v.room, p.paint(v, placed), true)
		c.Text(Point{v.room.X + v.room.W/2, v.room.Bottom() + 4}, v.name, Font{Size: 10, Colour: "#555555"})
		on := func(vertex int) Point {
			return Point{v.room.X + placed[vertex].X/pixelsPerUnit, v.room.Y + placed[vertex].Y/pixelsPerUnit}
		}
		shown := slices.DeleteFunc(slices.Clone(p.Edges), func(e Edge) bool { return min(e.From, e.To) < v.from || max(e.From, e.To) >= v.to })
		for _, edge := range shown {
			c.Path(Style{Stroke: map[bool]string{false: "#d55e00", true: "#0072b2"}[edge.Negative], Width: 0.9, Opacity: 0.75}, on(edge.From), on(edge.To))
		}
		for i, edge := range shown {
			if i == 0 || shown[i-1].From != edge.From {
				c.Circle(on(edge.From), 2.2, Style{Fill: ink, Stroke: "#ffffff", Width: 0.6})
			}
		}
	}
}

// project gives each point in pixels, with z toward the viewer.
func (p *Brain) project(v view) []r3.Vec {
	placed, toward := make([]r3.Vec, len(p.Points)), r3.Cross(v.right, v.up)
	low, high := Point{math.Inf(1), math.Inf(1)}, Point{math.Inf(-1), math.Inf(-1)}
	for i := v.from; i < v.to; i++ {
		at := r3.Vec{X: r3.Dot(p.Points[i], v.right), Y: -r3.Dot(p.Points[i], v.up), Z: r3.Dot(p.Points[i], toward)}
		placed[i], low, high = at, Point{min(low.X, at.X), min(low.Y, at.Y)}, Point{max(high.X, at.X), max(high.Y, at.Y)}
	}
	scale := 0.94 * pixelsPerUnit * min(v.room.W/(high.X-low.X), v.room.H/(high.Y-low.Y))
	shift := r3.Vec{X: (pixelsPerUnit*v.room.W - scale*(low.X+high.X)) / 2, Y: (pixelsPerUnit*v.room.H - scale*(low.Y+high.Y)) / 2}
	for i := range placed {
		placed[i] = r3.Add(shift, r3.Scale(scale, placed[i]))
	}
	return placed
}

// paint gives each pixel the colour of the nearest vertex of the foremost
// triangle. Only the grey is shaded much, so that colours match their bar.
func (p *Brain) paint(v view, placed []r3.Vec) image.Image {
	width, height := int(pixelsPerUnit*v.room.W), int(pixelsPerUnit*v.room.H)
	pixels, depths := image.NewNRGBA(image.Rect(0, 0, width, height)), slices.Repeat([]float64{math.Inf(-1)}, width*height)
	normals := make([]r3.Vec, len(placed))
	for t := range slices.Chunk(p.Triangles, 3) {
		cross := r3.Cross(r3.Sub(placed[t[1]], placed[t[0]]), r3.Sub(placed[t[2]], placed[t[0]]))
		for _, vertex := range t {
			normals[vertex] = r3.Add(normals[vertex], cross)
		}
	}
	for t := range slices.Chunk(p.Triangles, 3) {
		a, b, c := placed[t[0]], placed[t[1]], placed[t[2]]
		area := (b.X-a.X)*(c.Y-a.Y) - (b.Y-a.Y)*(c.X-a.X)
		if t[0] < v.from || t[0] >= v.to || area == 0 || !finite(area) {
			continue
		}
		for y := max(0, int(min(a.Y, b.Y, c.Y))); y <= min(height-1, int(max(a.Y, b.Y, c.Y))); y++ {
			for x := max(0, int(min(a.X, b.X, c.X))); x <= min(width-1, int(max(a.X, b.X, c.X))); x++ {
				px, py := float64(x)+0.5, float64(y)+0.5
				wa, wb := ((b.X-px)*(c.Y-py)-(b.Y-py)*(c.X-px))/area, ((c.X-px)*(a.Y-py)-(c.Y-py)*(a.X-px))/area
				weights := []float64{wa, wb, 1 - wa - wb}
				if depth := wa*a.Z + wb*b.Z + weights[2]*c.Z; slices.Min(weights) >= -1e-9 && depth > depths[y*width+x] {
					normal := r3.Add(r3.Add(r3.Scale(wa, normals[t[0]]), r3.Scale(wb, normals[t[1]])), r3.Scale(weights[2], normals[t[2]]))
					depths[y*width+x] = depth
					pixels.SetNRGBA(x, y, p.shade(p.Values[t[slices.Index(weights, slices.Max(weights))]], math.Abs(normal.Z)/(r3.Norm(normal)+1e-12)))
				}
			}
		}
	}
	return pixels
}

func (p *Brain) shade(value, facing float64) color.NRGBA {
	facing = math.Round(16*facing) / 16 // few shades keep the file small
	if math.IsNaN(value) || value == 0 {
		grey := uint8(135 + 95*facing)
		return color.NRGBA{grey, grey, grey, 255}
	}
	own, light := p.Ramp.Colour(value), 0.85+0.15*facing
	return color.NRGBA{uint8(light * float64(own.R)), uint8(light * float64(own.G)), uint8(light * float64(own.B)), 255}
}
