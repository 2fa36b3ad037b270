package chart

import (
	"image"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// Scalp draws values on a head seen from above, with the nose up.
type Scalp struct {
	// Sensors lie within the unit circle, with y toward the nose, no two in one place.
	Sensors []Point
	Values  []float64
	Ramp    *Ramp
	// Marked lists the sensors that get a ring.
	Marked []Point
}

const headRadius = 78

// Size implements Panel.
func (p *Scalp) Size() (width, height float64) { return 2*headRadius + 30, 2*headRadius + 26 }

// Draw implements Panel.
func (p *Scalp) Draw(c *Canvas, room Box) {
	centre := Point{room.X + room.W/2, room.Y + headRadius + 14}
	on := func(x, y float64) Point { return Point{centre.X + headRadius*x, centre.Y - headRadius*y} }
	// The map ends just past the outermost sensor, since nothing is known beyond.
	reach := 0.0
	for _, s := range p.Sensors {
		reach = max(reach, min(1, math.Hypot(s.X, s.Y)+0.2))
	}
	if field := p.field(); field != nil {
		const side = 96
		pixels := image.NewNRGBA(image.Rect(0, 0, side, side))
		for y := range side {
			for x := range side {
				pixels.SetNRGBA(x, y, p.Ramp.Colour(field(Point{float64(2*x+1)/side - 1, 1 - float64(2*y+1)/side})))
			}
		}
		c.Clip(func() { c.Circle(centre, reach*headRadius, Style{Fill: ink}) }, func() {
			c.Image(Box{centre.X - headRadius, centre.Y - headRadius, 2 * headRadius, 2 * headRadius}, pixels, true)
		})
		for _, s := range p.Sensors {
			c.Circle(on(s.X, s.Y), 1.2, Style{Fill: ink, Stroke: "#ffffff", Width: 0.3})
		}
	} else {
		for i, s := range p.Sensors {
			c.Circle(on(s.X, s.Y), 7, Style{Fill: Hex(p.Ramp.Colour(p.Values[i])), Stroke: ink, Width: 0.6})
		}
	}
	for _, s := range p.Marked {
		c.Circle(on(s.X, s.Y), 3.2, Style{Fill: "#ffffff", Stroke: ink, Width: 1})
	}
	drawHead(c, centre, headRadius, Style{Stroke: ink, Width: 1.4})
}

func drawHead(c *Canvas, centre Point, radius float64, line Style) {
	on := func(x, y float64) Point { return Point{centre.X + radius*x, centre.Y - radius*y} }
	c.Circle(centre, radius, line)
	c.Path(line, on(-0.14, 0.99), on(0, 1.14), on(0.14, 0.99))
	for _, side := range []float64{-1, 1} {
		c.Path(line, on(side*0.99, 0.15), on(side*1.05, 0.18), on(side*1.09, 0.1), on(side*1.1, -0.06), on(side*1.06, -0.2), on(side*0.98, -0.19))
	}
}

// field interpolates with Hardy's multiquadrics, which pass through the values
// and stay tame outside the sensors. It is nil if there are too few for a map.
func (p *Scalp) field() func(Point) float64 {
	n := len(p.Sensors)
	if n < 5 {
		return nil
	}
	kernel := func(a, b Point) float64 { return math.Sqrt((a.X-b.X)*(a.X-b.X) + (a.Y-b.Y)*(a.Y-b.Y) + 0.5/float64(n)) }
	system := mat.NewDense(n+1, n+1, nil)
	for i, a := range p.Sensors {
		for j, b := range p.Sensors {
			system.Set(i, j, kernel(a, b))
		}
		system.Set(i, n, 1)
		system.Set(n, i, 1)
	}
	var solution mat.VecDense
	if solution.SolveVec(system, mat.NewVecDense(n+1, append(slices.Clone(p.Values), 0))) != nil {
		return nil
	}
	weights := solution.RawVector().Data
	return func(at Point) float64 {
		value := weights[n]
		for i, s := range p.Sensors {
			value += weights[i] * kernel(at, s)
		}
		return value
	}
}
