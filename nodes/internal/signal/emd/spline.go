package emd

import (
	"github.com/gyrus/gyrus/nodes/internal/numeric/simd"
	"github.com/gyrus/gyrus/nodes/internal/numeric/sliceops"
)

// spline holds the scratch space of a not-a-knot cubic spline. Its unknowns, c,
// are half the second derivative at each knot. The equation of an inner knot
// between spans of widths g and h is
//
//	g c[i-1] + 2(g+h) c[i] + h c[i+1] = 3 (slope after - slope before).
type spline[T simd.Float] struct {
	equations *simd.Equations // allocated alone, it starts on a cache line
	rows      []row
}

// row is what elimination leaves of a knot's equation: its unknown is
// value - ratio * the next knot's.
type row struct{ value, ratio float64 }

// fewKnots are eliminated faster than reduced.
const fewKnots = 12

// fit sets the pieces between the knots. For two knots they make a line, and
// for three a parabola.
func (s *spline[T]) fit(e *simd.Envelope[T]) {
	if single, ok := any(e).(*simd.Envelope[float32]); ok && len(e.At) > fewKnots {
		if s.equations == nil {
			s.equations = new(simd.Equations)
		}
		reduce(s.equations, single)
	} else {
		s.eliminate(e)
	}
	e.Join()
}

// reduce solves in float32 with no chain from one knot to the next, so that
// knots can share a vector. A knot's pull on another falls about fourfold with
// each one between them, and is lost in rounding beyond the margin. Cyclic
// reduction therefore stops there, and works on blocks that stay in the cache.
func reduce(q *simd.Equations, e *simd.Envelope[float32]) {
	const margin = 1 + 2 + 4 + 8
	const block = simd.EquationRows - 2*(margin+1)
	last := len(e.At) - 1
	for start := 1; start < last; start += block {
		end, top := min(start+block, last), start-margin // top is the knot of row 0
		from, to := max(top, 1), min(end+margin, last)
		q.Clear(0, from-top)
		q.SetKnots(from-top, e, from, to)
		// The third derivative runs on through the second knot and the last but one.
		if row := from - top; from == 1 {
			q.Before[row] = 0
			q.After[row], q.Value[row] = withoutEnd(width(e, 0), width(e, 1), q.Value[row])
		}
		if row := to - 1 - top; to == last {
			q.After[row] = 0
			q.Before[row], q.Value[row] = withoutEnd(width(e, last-1), width(e, last-2), q.Value[row])
		}
		for reach, n := 1, end+margin-top; reach <= margin; reach *= 2 {
			n -= 2 * reach
			q.Reduce(n, reach)
		}
		copy(e.C[start:end], q.Value[:])
	}
	extrapolate(e, 0, 1)
	extrapolate(e, last, -1)
}

// extrapolate sets the unknown of an end from those of the next two knots. Of
// the two equations that hold, it takes the one that does not magnify rounding.
func extrapolate(e *simd.Envelope[float32], end, inward int) {
	near, far := end+inward, end+2*inward
	outer, inner, c, y := width(e, min(end, near)), width(e, min(near, far)), e.C, e.Y
	if outer <= inner {
		c[end] = c[near] + (c[near]-c[far])*outer/inner
		return
	}
	bend := (y[far]-y[near])/inner - (y[near]-y[end])/outer
	c[end] = (3*bend - 2*(outer+inner)*c[near] - inner*c[far]) / outer
}

func width[T simd.Float](e *simd.Envelope[T], span int) T { return T(e.At[span+1] - e.At[span]) }

// withoutEnd substitutes an end's unknown in its neighbour's equation, which is
// left with the weight of the third knot and a new value.
func withoutEnd(outer, inner, value float32) (weight, newValue float32) {
	pivot := outer + 2*inner
	return (outer - inner) / pivot, 2 * inner * value / pivot
}

// eliminate solves in float64, one knot after the other.
func (s *spline[T]) eliminate(e *simd.Envelope[T]) {
	at, y, c, n := e.At, e.Y, e.C, len(e.At)
	span := func(i int) (width, perWidth, slope float64) {
		width = float64(at[i+1] - at[i])
		perWidth = 1 / width
		return width, perWidth, (float64(y[i+1]) - float64(y[i])) * perWidth
	}
	if n == 2 {
		clear(c)
		return
	}
	g, _, before := span(0)
	h, perH, after := span(1)
	if n == 3 {
		curvature := T((after - before) / (g + h))
		c[0], c[1], c[2] = curvature, curvature, curvature
		return
	}
	s.rows = sliceops.Resize(s.rows, n)
	rows, firstRatio := s.rows, g*perH
	// A pivot is the ratio of two leading determinants. Recurring on those
	// keeps the slow division out of the chain from one knot to the next.
	older, newer, upper := 1.0, (g+h)*(g+2*h)*perH, (h*h-g*g)*perH
	value := 3 * (after - before) / newer
	rows[1] = row{value, upper / newer}
	for i := 2; i < n-2; i++ {
		g, before = h, after
		h, _, after = span(i)
		older, newer = newer, 2*(g+h)*newer-g*upper*older
		perPivot := older / newer
		value, upper = 3*(after-before)*perPivot-g*perPivot*value, h
		rows[i] = row{value, h * perPivot}
		if i%16 == 0 { // before the determinants overflow
			older, newer = perPivot, 1
		}
	}
	g, before, above := h, after, rows[n-3]
	h, _, after = span(n - 2)
	lower := (g*g - h*h) / g
	next := (3*(after-before) - lower*above.value) / ((g+h)*(2*g+h)/g - lower*above.ratio)
	beyond := next + h/g*(next-(above.value-above.ratio*next))
	c[n-2], c[n-1] = T(next), T(beyond)
	for i := n - 3; i > 0; i-- {
		next, beyond = rows[i].value-rows[i].ratio*next, next
		c[i] = T(next)
	}
	c[0] = T(next + firstRatio*(next-beyond))
}
