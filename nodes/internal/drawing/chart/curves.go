package chart

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// The usual size of a plot, without its labels.
const plotWidth, plotHeight = 300, 210

// Estimate is a mean at a place, and the half-width of its error, or NaN.
type Estimate struct{ X, Y, Error float64 }

// Series is what has one colour.
type Series struct {
	Colour    string
	Estimates []Estimate
	// Width is that of the line, or 0 for the usual one.
	Width float64
}

// Curves draws lines with error bands, or scattered points.
type Curves struct {
	X, Y   Axis
	Series []Series
	Guides []float64
	// Scatter draws points, and a least-squares line through each series.
	Scatter bool
	// Marked lists stretches of X that get a shade.
	Marked []Span
	// Sites are drawn on a small head in their PlaceColour, as a legend.
	Sites []Point
	// Area is filled down to zero, over the lines.
	Area []Estimate
}

// Span is a stretch of an axis.
type Span struct{ From, To float64 }

// Size implements Panel.
func (p *Curves) Size() (width, height float64) {
	return framedSize(p.X, p.Y, plotWidth+p.legendWidth(), plotHeight)
}

const legendRadius = 30

func (p *Curves) legendWidth() float64 {
	if len(p.Sites) == 0 {
		return 0
	}
	return 2*legendRadius + 10
}

func (p *Curves) drawLegend(c *Canvas, centre Point) {
	drawHead(c, centre, legendRadius, Style{Stroke: ink, Width: 0.8})
	for _, site := range p.Sites {
		size := max(1.7, min(4, 18/math.Sqrt(float64(len(p.Sites)))))
		c.Circle(Point{centre.X + legendRadius*site.X, centre.Y - legendRadius*site.Y}, size, Style{Fill: PlaceColour(site)})
	}
}

func (p *Curves) leftMargin() float64 {
	return newFrame(Box{}, p.X, p.Y, plotWidth).X - p.legendWidth()
}

// Draw implements Panel.
func (p *Curves) Draw(c *Canvas, room Box) {
	side := 0.0
	if p.Scatter {
		side = 0.05
	}
	f := newFrame(room.Inset(0, p.legendWidth(), 0, 0), p.X.padded(side, side), p.Y.padded(0.05, 0.05), plotWidth)
	if len(p.Sites) > 0 {
		p.drawLegend(c, Point{f.Right() + legendRadius + 12, f.Y + legendRadius + 6})
	}
	f.clip(c, func() {
		for _, span := range p.Marked {
			left, right := f.at(span.From, f.y.Low).X, f.at(span.To, f.y.Low).X
			c.Rect(Box{left, f.Y, max(1, right-left), f.H}, Style{Fill: ink, Opacity: 0.12})
		}
		f.drawGuides(c, p.Guides)
		for _, s := range p.Series {
			if !p.Scatter {
				f.drawBand(c, s)
			}
		}
		for _, s := range p.Series {
			if p.Scatter {
				f.drawScatter(c, s)
			} else {
				f.drawLine(c, s)
			}
		}
		if last := len(p.Area) - 1; last > 0 {
			top := f.trace(p.Area, 0)
			c.Path(Style{Fill: ink, Opacity: 0.25}, append(slices.Clip(top), f.at(p.Area[last].X, 0), f.at(p.Area[0].X, 0))...)
			c.Path(Style{Stroke: "#000000", Width: 1.6}, top...)
		}
	})
	f.drawAxes(c)
}

// trace gives the points at the estimates plus some multiple of their errors.
func (f frame) trace(estimates []Estimate, errors float64) []Point {
	points := make([]Point, len(estimates))
	for i, e := range estimates {
		if errors != 0 && finite(e.Error) {
			e.Y += errors * e.Error
		}
		points[i] = f.at(e.X, e.Y)
	}
	return thin(points, int(2*f.W))
}

// thin keeps the highest and lowest point of each of some runs, which looks
// the same and keeps a long recording's file small.
func thin(points []Point, runs int) (kept []Point) {
	if len(points) <= 2*runs {
		return points
	}
	byHeight := func(a, b Point) int { return cmp.Compare(a.Y, b.Y) }
	for run := range slices.Chunk(points, (len(points)+runs-1)/runs) {
		a, b := slices.MinFunc(run, byHeight), slices.MaxFunc(run, byHeight)
		if a.X > b.X {
			a, b = b, a
		}
		kept = append(kept, a, b)
	}
	return kept
}

func (f frame) drawBand(c *Canvas, s Series) {
	if known := slices.DeleteFunc(slices.Clone(s.Estimates), func(e Estimate) bool { return !finite(e.Y + e.Error) }); len(known) > 0 {
		lower := f.trace(known, -1)
		slices.Reverse(lower)
		c.Path(Style{Fill: s.Colour, Opacity: 0.2}, append(f.trace(known, 1), lower...)...)
	}
}

func (f frame) drawLine(c *Canvas, s Series) {
	const fewPoints = 16
	points := f.trace(s.Estimates, 0)
	c.Path(Style{Stroke: s.Colour, Width: cmp.Or(s.Width, 1.5)}, points...)
	for i, point := range points {
		alone := (i == 0 || !finite(points[i-1].Y)) && (i == len(points)-1 || !finite(points[i+1].Y))
		if finite(point.Y) && (alone || len(points) <= fewPoints && s.Width == 0) {
			c.Circle(point, 2.5, Style{Fill: s.Colour})
		}
	}
}

func (f frame) drawScatter(c *Canvas, s Series) {
	var xs, ys []float64
	drawn := map[Point]bool{}
	for _, e := range s.Estimates {
		if point := f.at(e.X, e.Y); finite(point.X + point.Y) {
			xs, ys = append(xs, e.X), append(ys, e.Y)
			if pixel := (Point{math.Round(point.X), math.Round(point.Y)}); !drawn[pixel] {
				drawn[pixel] = true
				c.Circle(point, 3.2, Style{Fill: s.Colour, Opacity: 0.8})
			}
		}
	}
	if len(xs) > 2 && !f.y.Log && f.x.Names == nil {
		offset, slope := stat.LinearRegression(xs, ys, nil, false)
		from, to := slices.Min(xs), slices.Max(xs)
		c.Path(Style{Stroke: s.Colour, Width: 1.2}, f.at(from, offset+slope*from), f.at(to, offset+slope*to))
	}
}
