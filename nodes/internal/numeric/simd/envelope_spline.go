package simd

// EquationRows is the most rows that Equations holds. Its arrays then lie whole
// pages apart, so that no load is mistaken for that of an earlier store.
const EquationRows = 1024 - 2*overrun

// Equations are rows of a tridiagonal system, each solved for its own unknown:
//
//	c[i] = Value[i] + Before[i] c[i-1] + After[i] c[i+1].
type Equations struct {
	Before, After, Value [EquationRows + 2*overrun]float32
}

// Clear makes rows say that their unknown is zero.
func (q *Equations) Clear(from, to int) {
	clear(q.Before[from:to])
	clear(q.After[from:to])
	clear(q.Value[from:to])
}

// SetKnots writes from a row on the equations for C at some inner knots, which
// make the slope continuous there. It clears the rows that Reduce reads past them.
func (q *Equations) SetKnots(row int, e *Envelope[float32], from, to int) {
	at, y, n := e.At[from-1:to+1], e.Y[from-1:to+1], to-from
	defer q.Clear(row+n, row+n+2*overrun)
	if _ = q.Value[:EquationRows][row+n-1]; vectorized {
		knotEquations(&q.Before[row], &at[0], &y[0], n)
		return
	}
	for i := range n {
		g, h := float32(at[i+1]-at[i]), float32(at[i+2]-at[i+1])
		scale := -0.5 / (g + h)
		q.Before[row+i], q.After[row+i] = g*scale, h*scale
		q.Value[row+i] = ((y[i+1]-y[i])/g - (y[i+2]-y[i+1])/h) * 3 * scale
	}
}

// Reduce is a step of parallel cyclic reduction (Hockney and Jesshope 1981) on
// rows that refer to unknowns reach away. It substitutes those, which doubles
// the reach. The n rows that it leaves belong to the unknowns from reach on.
func (q *Equations) Reduce(n, reach int) {
	if _ = q.Value[:EquationRows][n+2*reach-1]; vectorized {
		reduceEquations(&q.Before[0], n, reach)
		return
	}
	for i := range n {
		own, next := i+reach, i+2*reach
		before, after := q.Before[own], q.After[own]
		scale := 1 / (1 - float32(before*q.After[i]) - float32(after*q.Before[next]))
		q.Value[i] = (q.Value[own] + float32(before*q.Value[i]) + float32(after*q.Value[next])) * scale
		q.Before[i], q.After[i] = before*q.Before[i]*scale, after*q.After[next]*scale
	}
}

// Join sets B and D so that, with the given C, the pieces meet at the knots.
func (e *Envelope[T]) Join() {
	last := len(e.At) - 1
	if single, ok := any(e).(*Envelope[float32]); ok && vectorized {
		cursor := cursorAt(single, 0)
		joinPieces(&cursor, last)
	} else {
		at, y, b, c, d := e.At, e.Y[:last+1], e.B[:last], e.C[:last+1], e.D[:last]
		for i := range last {
			width := T(at[i+1] - at[i])
			perWidth := 1 / width
			b[i] = T((y[i+1]-y[i])*perWidth) - T(width*(c[i]+c[i]+c[i+1])*(1.0/3)) //nolint:unconvert // it forbids fusing
			d[i] = (c[i+1] - c[i]) * perWidth * (1.0 / 3)
		}
	}
	e.B[last], e.D[last] = 0, 0
}
