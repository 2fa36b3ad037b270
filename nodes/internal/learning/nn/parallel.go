package nn

import (
	"github.com/gyrus/gyrus/nodes/internal/numeric/simd"
	"github.com/gyrus/gyrus/nodes/internal/numeric/sliceops"
)

// chunk is the number of values that is worth handing to another core, and
// that stays in its cache between passes.
const chunk = 32 << 10

func ceilDiv(a, b int) int { return (a + b - 1) / b }

// ranges calls body for stretches of 0..n of the given length, in parallel.
func (g *graph) ranges(n, length int, body func(worker, from, to int)) {
	if n <= length {
		body(0, 0, n)
		return
	}
	g.fail(g.run.Parallel(ceilDiv(n, length), func(worker, i int) error {
		body(worker, i*length, min(n, (i+1)*length))
		return nil
	}))
}

// eachSample calls body for each sample, which costs about size operations.
func (g *graph) eachSample(size int, body func(worker, sample int)) {
	g.ranges(g.batch, max(1, chunk/size), func(worker, from, to int) {
		for sample := from; sample < to; sample++ {
			body(worker, sample)
		}
	})
}

// spare returns a worker's scratch space, with any content.
func (g *graph) spare(worker, n int) []float32 {
	g.scratch[worker] = sliceops.Resize(g.scratch[worker], n)
	return g.scratch[worker]
}

// product is simd.Product on all cores, for a target whose rows do not overlap.
// It tells finish, unless that is nil, of rows that are complete.
func (g *graph) product(c simd.Target, a simd.Indexed, b simd.Matrix[float32], finish func(from, to int)) {
	// A piece of mostRows is worth packing b for, and stays in the cache while it is summed.
	const leastRows, mostRows, leastWork = 288, 1152, 4 << 20
	if finish == nil {
		finish = func(int, int) {}
	}
	rows := len(a.Rows)
	pieces := max(1, min(4*g.run.Workers()-3, rows*b.Rows*b.Cols/leastWork))
	if rows >= 2*leastRows || rows > b.Cols {
		pieces = max(min(pieces, max(2, rows/leastRows)), rows/mostRows)
		g.ranges(rows, ceilDiv(rows, 6*evenOrOne(pieces))*6, func(_, from, to int) {
			simd.Product(simd.Target{Data: c.Data, Rows: c.Rows[from:to]}, simd.Indexed{Data: a.Data, Rows: a.Rows[from:to], Cols: a.Cols}, b, simd.Overwrite)
			finish(from, to)
		})
		return
	}
	g.ranges(b.Cols, ceilDiv(b.Cols, simd.PanelCols*evenOrOne(pieces))*simd.PanelCols, func(_, from, to int) {
		simd.Product(simd.Target{Data: c.Data[from:], Rows: c.Rows}, a, b.Slice(0, from, b.Rows, to-from), simd.Overwrite)
	})
	finish(0, rows)
}

func evenOrOne(n int) int { return max(1, n&^1) }

// weightGradient sums the products of inputs and gradients over a batch.
type weightGradient struct {
	// rows are those of the result.
	rows     []int32
	partials []float32
}

// compute sets dst to the transpose of x times dy.
func (w *weightGradient) compute(g *graph, dst []float32, x simd.Indexed, dy simd.Matrix[float32]) {
	const mostParts, leastDepth, mostSize = 8, 1024, 128 << 10
	size, parts := len(x.Cols)*dy.Cols, evenOrOne(min(mostParts, dy.Rows/leastDepth))
	if size > mostSize {
		parts = 1
	}
	if parts == 1 {
		g.product(simd.Target{Data: dst, Rows: w.rows}, x.T(), dy, nil)
		return
	}
	// A small result cannot be divided, so the sum is, into parts that do not
	// depend on the cores.
	w.partials = sliceops.Resize(w.partials, parts*size)
	depth := ceilDiv(dy.Rows, parts)
	g.ranges(dy.Rows, depth, func(_, from, to int) {
		part := simd.Indexed{Data: x.Data, Rows: x.Cols, Cols: x.Rows[from:to]}
		simd.Product(simd.Target{Data: w.partials[from/depth*size:], Rows: w.rows}, part, dy.Slice(from, 0, to-from, dy.Cols), simd.Overwrite)
	})
	copy(dst, w.partials)
	for part := 1; part < parts; part++ {
		simd.Add(dst, dst, w.partials[part*size:])
	}
}

// perMap works with one number for each map on data whose maps run fastest.
// The numbers are repeated along a span, so that vectors are always long.
type perMap struct {
	maps, span int
	partials   []float64
}

func newPerMap(maps int) *perMap { return &perMap{maps: maps, span: maps * max(1, 256/maps)} }

func (m *perMap) pattern() []float32 { return make([]float32, m.span) }

// repeat fills a pattern from its first values.
func (m *perMap) repeat(pattern []float32) {
	for at := m.maps; at < m.span; at += m.maps {
		copy(pattern[at:], pattern[:m.maps])
	}
}

func (m *perMap) length() int { return m.span * max(16, chunk/m.span) }

// each calls body for spans of n values, with a span of scratch space.
func (m *perMap) each(g *graph, n int, body func(from, to int, spare []float32)) {
	g.ranges(n, m.length(), func(worker, from, to int) {
		spare := g.spare(worker, m.span)
		for at := from; at < to; at += m.span {
			end := min(to, at+m.span)
			body(at, end, spare[:end-at])
		}
	})
}

// sum is like each, and totals by map what body adds to first and second.
func (m *perMap) sum(g *graph, n int, body func(from, to int, first, second, spare []float32)) (first, second []float64) {
	width, length := 2*m.maps, m.length()
	size := ceilDiv(n, length) * width
	m.partials = sliceops.Resize(m.partials, size)
	g.ranges(n, length, func(worker, from, to int) {
		spare, partial := g.spare(worker, 3*m.span), m.partials[from/length*width:][:width]
		clear(spare)
		for at := from; at < to; at += m.span {
			count := min(to-at, m.span)
			body(at, at+count, spare[:count], spare[m.span:][:count], spare[2*m.span:][:count])
		}
		clear(partial)
		for at := 0; at < m.span; at += m.maps {
			for i := range m.maps {
				partial[i] += float64(spare[at+i])
				partial[m.maps+i] += float64(spare[m.span+at+i])
			}
		}
	})
	for at := width; at < size; at += width {
		for i, value := range m.partials[at:][:width] {
			m.partials[i] += value
		}
	}
	return m.partials[:m.maps], m.partials[m.maps:width]
}

func narrow(dst []float32, values []float64) {
	for i := range dst {
		dst[i] = float32(values[i])
	}
}
