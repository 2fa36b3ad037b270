package nn

import "github.com/gyrus/gyrus/nodes/internal/numeric/simd"

// repeat gives each map some times in a row.
func (g *graph) repeat(x value, times int) value {
	if times == 1 {
		return x
	}
	return g.apply(Shape{x.Rows, x.Cols, x.Maps * times}, func(p *pass) {
		g.ranges(len(p.in[0]), chunk, func(_, from, to int) {
			for i := from; i < to; i++ {
				for j := range times {
					p.out[i*times+j] = p.in[0][i]
				}
			}
		})
	}, func(p *pass) {
		g.ranges(len(p.dIn[0]), chunk, func(_, from, to int) {
			for i := from; i < to; i++ {
				p.dIn[0][i] = total(p.dOut[i*times:][:times])
			}
		})
	}, x)
}

func total(values []float32) float32 {
	sum := 0.0
	for _, value := range values {
		sum += float64(value)
	}
	return float32(sum)
}

// sheet is a grid of vectors: a Strip along its columns, and the step to the next row.
type sheet struct {
	simd.Strip
	rowStride int
}

// corner starts a sheet of an image that runs forward, or for -1 backward.
func corner(data []float32, shape Shape, row, col, direction int) sheet {
	return sheet{simd.Strip{Data: data, At: shape.at(row, col), Stride: direction * shape.Maps}, direction * shape.Cols * shape.Maps}
}

// sumSheets adds to dst the products of two sheets, along their longer side.
func sumSheets(dst []float32, a, b sheet, rows, cols int) {
	if rows > cols {
		rows, cols, a.Stride, a.rowStride, b.Stride, b.rowStride = cols, rows, a.rowStride, a.Stride, b.rowStride, b.Stride
	}
	for range rows {
		simd.SumProducts(dst, a.Strip, b.Strip, cols)
		a.At, b.At = a.At+a.rowStride, b.At+b.rowStride
	}
}

// depthwise correlates each map with its own kernel, at a stride of 1. The
// weights are kernel rows x columns x maps. A single row is padded, so that
// neighbouring sums run side by side; otherwise taps that would fall on padding are left out.
func (g *graph) depthwise(x, weights value, w window) value {
	in, out, taps := x.Shape, w.output(x.Shape, x.Maps), Shape{w.kernel[0], w.kernel[1], x.Maps}
	cost := out.Size() * taps.Rows * taps.Cols / 8
	oneRow := in.Rows == 1 && taps.Rows == 1
	// correlate adds to dst(i) the sum over j of image(i+j-before) other(j).
	correlate := func(worker int, dst []float32, shape Shape, image, other []float32, otherShape Shape) {
		if oneRow {
			padded := g.padRow(worker, image, in.Maps*w.before[1], in.Maps*(shape.Cols+otherShape.Cols-1))
			simd.SlideProducts(dst, in.Maps, simd.Strip{Data: padded, Stride: in.Maps}, simd.Strip{Data: other, Stride: in.Maps}, otherShape.Cols)
			return
		}
		for row := range shape.Rows {
			top := max(0, w.before[0]-row)
			rows := min(otherShape.Rows, in.Rows+w.before[0]-row) - top
			for col := range shape.Cols {
				left := max(0, w.before[1]-col)
				sumSheets(dst[shape.at(row, col):][:in.Maps], corner(image, in, row+top-w.before[0], col+left-w.before[1], 1),
					corner(other, otherShape, top, left, 1), rows, min(otherShape.Cols, in.Cols+w.before[1]-col)-left)
			}
		}
	}
	convolve := func(worker int, dx, dy, kernel []float32) {
		if oneRow {
			last := in.Maps * (taps.Cols - 1)
			padded := g.padRow(worker, dy, last-in.Maps*w.before[1], last+len(dx))
			simd.SlideProducts(dx, in.Maps, simd.Strip{Data: padded, At: last, Stride: -in.Maps}, simd.Strip{Data: kernel, Stride: in.Maps}, taps.Cols)
			return
		}
		for row := range in.Rows {
			top := max(0, row+w.before[0]-out.Rows+1)
			rows := min(taps.Rows, row+w.before[0]+1) - top
			for col := range in.Cols {
				left := max(0, col+w.before[1]-out.Cols+1)
				sumSheets(dx[in.at(row, col):][:in.Maps], corner(dy, out, row+w.before[0]-top, col+w.before[1]-left, -1),
					corner(kernel, taps, top, left, 1), rows, min(taps.Cols, col+w.before[1]+1)-left)
			}
		}
	}
	const samplesPerPart = 8
	var partials []float32
	if weights.varies {
		partials = make([]float32, ceilDiv(g.capacity, samplesPerPart)*taps.Size())
	}
	return g.apply(out, func(p *pass) {
		g.eachSample(1+cost, func(worker, i int) {
			correlate(worker, cleared(part(p.out, i, out)), out, part(p.in[0], i, in), p.in[1], taps)
		})
	}, func(p *pass) {
		if p.dIn[0] != nil {
			g.eachSample(1+cost, func(worker, i int) { convolve(worker, cleared(part(p.dIn[0], i, in)), part(p.dOut, i, out), p.in[1]) })
		}
		if p.dIn[1] == nil {
			return
		}
		g.ranges(g.batch, samplesPerPart, func(worker, from, to int) {
			partial := cleared(part(partials, from/samplesPerPart, taps))
			for i := from; i < to; i++ {
				correlate(worker, partial, taps, part(p.in[0], i, in), part(p.dOut, i, out), out)
			}
		})
		clear(p.dIn[1])
		for i := range ceilDiv(g.batch, samplesPerPart) {
			simd.Add(p.dIn[1], p.dIn[1], part(partials, i, taps))
		}
	}, x, weights)
}

// padRow copies a row into a worker's scratch space of some length, amid zeros.
func (g *graph) padRow(worker int, row []float32, before, length int) []float32 {
	padded := g.spare(worker, length)
	clear(padded[:before])
	clear(padded[before+copy(padded[before:], row):])
	return padded
}

// part returns one sample of a batch.
func part(data []float32, i int, shape Shape) []float32 { return data[i*shape.Size():][:shape.Size()] }

func cleared(values []float32) []float32 {
	clear(values)
	return values
}
