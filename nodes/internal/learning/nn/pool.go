package nn

import "github.com/gyrus/gyrus/nodes/internal/numeric/simd"

// pooling holds the windows of a padded sample.
type pooling struct {
	in, out Shape
	simd.Windows
}

func newPooling(unpadded Shape, w window) pooling {
	in, out := w.padded(unpadded), w.output(unpadded, unpadded.Maps)
	var starts, members []int32
	for place := range out.Rows * out.Cols {
		starts = append(starts, int32(in.at(place/out.Cols*w.stride[0], place%out.Cols*w.stride[1])))
	}
	for member := range w.kernel[0] * w.kernel[1] {
		members = append(members, int32(in.at(member/w.kernel[1], member%w.kernel[1])))
	}
	return pooling{in, out, simd.NewWindows(starts, members, in.Maps)}
}

func (g *graph) maxPool(x value, w window) value {
	pool := newPooling(x.Shape, w)
	return g.apply(pool.out, func(p *pass) {
		g.eachSample(pool.in.Size(), func(_, i int) { pool.Max(part(p.out, i, pool.out), part(p.in[0], i, pool.in)) })
	}, func(p *pass) {
		g.eachSample(pool.in.Size(), func(_, i int) {
			pool.Route(cleared(part(p.dIn[0], i, pool.in)), part(p.dOut, i, pool.out), part(p.in[0], i, pool.in), part(p.out, i, pool.out))
		})
	}, g.pad(x, w))
}

func (g *graph) averagePool(x value, w window) value {
	pool, share := newPooling(x.Shape, w), 1/float32(w.kernel[0]*w.kernel[1])
	return g.apply(pool.out, func(p *pass) {
		g.eachSample(pool.in.Size(), func(_, i int) {
			y := part(p.out, i, pool.out)
			pool.Sum(y, part(p.in[0], i, pool.in))
			simd.Scale(y, y, share)
		})
	}, func(p *pass) {
		g.eachSample(pool.in.Size(), func(worker, i int) {
			shares := g.spare(worker, pool.out.Size())
			simd.Scale(shares, part(p.dOut, i, pool.out), share)
			pool.Spread(cleared(part(p.dIn[0], i, pool.in)), shares)
		})
	}, g.pad(x, w))
}

// whole is the window that covers a sample.
func whole(shape Shape) window { return window{kernel: [2]int{shape.Rows, shape.Cols}, stride: unit} }
