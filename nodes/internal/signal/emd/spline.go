package emd

import (
	"github.com/gyrus/gyrus/nodes/internal/numeric/simd"
	"github.com/gyrus/gyrus/nodes/internal/numeric/sliceops"
)

type knot struct{ x, y float64 }

// row is what elimination leaves of a knot's equation: its unknown, half the
// second derivative, is value - ratio * the next knot's. The rest describes
// the span that starts at the knot.
type row struct{ value, ratio, slope, perWidth float64 }

// spline holds the scratch space of a not-a-knot cubic spline.
type spline[T simd.Float] struct {
	rows   []row
	pieces []simd.Cubic[T]
}

// through returns the pieces between the knots, and one for the last knot. For
// two knots they make a line, and for three a parabola.
func (s *spline[T]) through(knots []knot) []simd.Cubic[T] {
	n := len(knots)
	s.rows, s.pieces = sliceops.Resize(s.rows, n), sliceops.Resize(s.pieces, n)
	rows, pieces := s.rows, s.pieces
	next := s.eliminate(knots)
	end := int32(knots[n-1].x)
	pieces[n-1] = simd.Cubic[T]{Start: end, Length: 1, A: T(knots[n-1].y)}
	var beyond float64
	for i := n - 2; i >= 0; i-- {
		k, r := knots[i], &rows[i]
		width, own := knots[i+1].x-k.x, r.value-r.ratio*next
		if i == 0 && n > 3 { // the third derivative runs on through the second knot
			own = next + width*rows[1].perWidth*(next-beyond)
		}
		start := int32(k.x + 0.5)
		p := &pieces[i] // field by field: copying a whole struct would stall on its stores
		p.Start, p.Length, p.From = start, end-start, T(k.x-float64(int32(k.x)))
		p.A, p.B, p.C, p.D = T(k.y), T(r.slope-width*(2*own+next)*(1.0/3)), T(own), T((next-own)*r.perWidth*(1.0/3))
		beyond, next, end = next, own, start
	}
	return pieces
}

// eliminate fills the rows, and returns the last knot's unknown. The equation
// of an inner knot between spans of widths g and h is
//
//	g c[i-1] + 2(g+h) c[i] + h c[i+1] = 3 (slope after - slope before).
func (s *spline[T]) eliminate(knots []knot) float64 {
	n, rows := len(knots), s.rows
	span := func(i int) (width, perWidth, slope float64) {
		width = knots[i+1].x - knots[i].x
		perWidth = 1 / width
		return width, perWidth, (knots[i+1].y - knots[i].y) * perWidth
	}
	g, perG, before := span(0)
	if rows[0] = (row{slope: before, perWidth: perG}); n == 2 {
		return 0
	}
	h, perH, after := span(1)
	if n == 3 {
		curvature := (after - before) / (g + h)
		rows[0].value, rows[1] = curvature, row{curvature, 0, after, perH}
		return curvature
	}
	// A pivot is the ratio of two leading determinants. Recurring on those
	// keeps the slow division out of the chain from one knot to the next.
	older, newer, upper := 1.0, (g+h)*(g+2*h)*perH, (h*h-g*g)*perH
	value := 3 * (after - before) / newer
	rows[1] = row{value, upper / newer, after, perH}
	for i := 2; i < n-2; i++ {
		g, before = h, after
		h, perH, after = span(i)
		older, newer = newer, 2*(g+h)*newer-g*upper*older
		perPivot := older / newer
		value, upper = 3*(after-before)*perPivot-g*perPivot*value, h
		rows[i] = row{value, h * perPivot, after, perH}
		if i%16 == 0 { // before the determinants overflow
			older, newer = perPivot, 1
		}
	}
	g, before, above := h, after, rows[n-3]
	h, perH, after = span(n - 2)
	lower := (g*g - h*h) / g
	inner := (3*(after-before) - lower*above.value) / ((g+h)*(2*g+h)/g - lower*above.ratio)
	rows[n-2] = row{inner, 0, after, perH}
	return inner + h/g*(inner-(above.value-above.ratio*inner))
}
