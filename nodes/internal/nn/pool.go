package nn

import "github.com/gyrus/gyrus/nodes/internal/simd"

// pooling lists where the windows of a sample start, and their members.
type pooling struct {
	in, out         Shape
	starts, members []int
}

func newPooling(in Shape, w window) pooling {
	p := pooling{in: w.padded(in), out: w.output(in, in.Maps)}
	for place := range p.out.Rows * p.out.Cols {
		p.starts = append(p.starts, p.in.at(place/p.out.Cols*w.stride[0], place%p.out.Cols*w.stride[1]))
	}
	for member := range w.kernel[0] * w.kernel[1] {
		p.members = append(p.members, p.in.at(member/w.kernel[1], member%w.kernel[1]))
	}
	return p
}

func (p pooling) reduce(dst, sample []float32, combine func(dst, a, b []float32)) {
	for place, start := range p.starts {
		y, sofar := dst[place*p.in.Maps:][:p.in.Maps], sample[start:]
		if len(p.members) == 1 {
			copy(y, sofar)
		}
		for _, member := range p.members[1:] {
			combine(y, sofar, sample[start+member:])
			sofar = y
		}
	}
}

func (g *graph) maxPool(x value, w window) value {
	pool, maps := newPooling(x.Shape, w), x.Maps
	return g.apply(pool.out, func(p *pass) {
		g.eachSample(pool.in.Size(), func(_, i int) { pool.reduce(part(p.out, i, pool.out), part(p.in[0], i, pool.in), simd.Max) })
	}, func(p *pass) {
		g.eachSample(pool.in.Size(), func(worker, i int) {
			dx, x, y, rest := cleared(part(p.dIn[0], i, pool.in)), part(p.in[0], i, pool.in), part(p.out, i, pool.out), g.spare(worker, pool.out.Size())
			copy(rest, part(p.dOut, i, pool.out))
			for place, start := range pool.starts {
				for _, member := range pool.members {
					simd.Route(dx[start+member:][:maps], rest[place*maps:], x[start+member:], y[place*maps:])
				}
			}
		})
	}, g.pad(x, w))
}

func (g *graph) averagePool(x value, w window) value {
	pool, maps := newPooling(x.Shape, w), x.Maps
	share := 1 / float32(len(pool.members))
	return g.apply(pool.out, func(p *pass) {
		g.eachSample(pool.in.Size(), func(_, i int) {
			y := part(p.out, i, pool.out)
			pool.reduce(y, part(p.in[0], i, pool.in), simd.Add)
			simd.Scale(y, y, share)
		})
	}, func(p *pass) {
		g.eachSample(pool.in.Size(), func(_, i int) {
			dx, dy := cleared(part(p.dIn[0], i, pool.in)), part(p.dOut, i, pool.out)
			for place, start := range pool.starts {
				for _, member := range pool.members {
					at := dx[start+member:][:maps]
					simd.ScaleAdd(at, dy[place*maps:], at, share)
				}
			}
		})
	}, g.pad(x, w))
}

// whole is the window that covers a sample.
func whole(shape Shape) window { return window{kernel: [2]int{shape.Rows, shape.Cols}, stride: unit} }
