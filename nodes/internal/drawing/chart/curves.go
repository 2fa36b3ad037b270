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
}

// Span is a stretch of an axis.
type Span struct{ From, To float64 }

// Size implements Panel.
func (p *Curves) Size() (width, height float64) { return framedSize(p.X, p.Y, plotWidth, plotHeight) }

func (p *Curves) leftMargin() float64 { return newFrame(Box{}, p.X, p.Y, plotWidth).X }

// Draw implements Panel.
func (p *Curves) Draw(c *Canvas, room Box) {
	side := 0.0
	if p.Scatter {
		side = 0.05
	}
	f := newFrame(room, p.X.padded(side, side), p.Y.padded(0.05, 0.05), plotWidth)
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
	c.Path(Style{Stroke: s.Colour, Width: 1.5}, points...)
	for i, point := range points {
		alone := (i == 0 || !finite(points[i-1].Y)) && (i == len(points)-1 || !finite(points[i+1].Y))
		if finite(point.Y) && (alone || len(points) <= fewPoints) {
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
