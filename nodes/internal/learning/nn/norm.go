package nn

import (
	"math"

	"github.com/gyrus/gyrus/nodes/internal/numeric/simd"
)

// norm holds a batch normalisation (Ioffe and Szegedy 2015), in PyTorch's
// convention: the running variance is unbiased, and momentum is the share of
// the new batch.
type norm struct {
	scale, shift      value
	mean, variance    []float32
	momentum, epsilon float64
}

func (n norm) track(i int, mean, variance, count float64) {
	n.mean[i] += float32(n.momentum * (mean - float64(n.mean[i])))
	n.variance[i] += float32(n.momentum * (variance*count/max(1, count-1) - float64(n.variance[i])))
}

// runningTerms gives the terms of affine from the running statistics. It has
// no gradient, as weights are only learned while training.
func (g *graph) runningTerms(n norm) value {
	maps := len(n.mean)
	return g.apply(flat(2*maps), func(p *pass) {
		for i := range maps {
			scale := float64(p.in[0][i]) / math.Sqrt(float64(n.variance[i])+n.epsilon)
			p.out[i], p.out[maps+i] = float32(float64(p.in[1][i])-scale*float64(n.mean[i])), float32(scale)
		}
	}, nil, n.scale, n.shift)
}

// batchNorm normalises each map, and applies an activation.
func (g *graph) batchNorm(x value, n norm, act activation) value {
	if !g.training {
		return g.affine(x, g.runningTerms(n), act)
	}
	groups := g.normGroups(x, n, act)
	return g.apply(x.Shape, func(p *pass) {
		size := flat(len(p.out) / len(groups))
		for i := range groups {
			group, y, x := &groups[i], part(p.out, i, size), part(p.in[0], i, size)
			group.measure(x, p.in[1], p.in[2])
			g.ranges(len(x), group.maps.length(), func(_, from, to int) { group.normalise(y[from:to], x[from:]) })
		}
	}, func(p *pass) {
		backwardNorm(groups, p, func(d []float32, at int) { act.gradient(d, p.dOut[at:], p.out[at:]) })
	}, x, n.scale, n.shift)
}

// pooledNorm is batchNorm and then a maxPool without padding, for training on
// an x that varies. What passes between the two is made sample by sample, and
// again for the gradient, which is quicker than keeping a batch of it in memory.
func (g *graph) pooledNorm(x value, n norm, act activation, w window) value {
	groups, pool := g.normGroups(x, n, act), newPooling(x.Shape, w)
	each := func(p *pass, body func(i int, y []float32)) {
		g.eachSample(x.Size(), func(worker, i int) {
			y := g.spare(worker, x.Size())
			groups[i/(g.batch/len(groups))].normalise(y, part(p.in[0], i, x.Shape))
			body(i, y)
		})
	}
	return g.apply(pool.out, func(p *pass) {
		for i := range groups {
			groups[i].measure(part(p.in[0], i, flat(len(p.in[0])/len(groups))), p.in[1], p.in[2])
		}
		each(p, func(i int, y []float32) { pool.Max(part(p.out, i, pool.out), y) })
	}, func(p *pass) {
		each(p, func(i int, y []float32) {
			d := cleared(part(p.dIn[0], i, x.Shape))
			pool.Route(d, part(p.dOut, i, pool.out), y, part(p.out, i, pool.out))
			act.gradient(d, d, y)
		})
		backwardNorm(groups, p, func([]float32, int) {})
	}, x, n.scale, n.shift)
}

func (g *graph) normGroups(x value, n norm, act activation) []normGroup {
	maps, groups := newPerMap(x.Maps), make([]normGroup, g.groups)
	for i := range groups {
		groups[i] = normGroup{g, maps, n, act, maps.pattern(), maps.pattern(), maps.pattern(), maps.pattern(), make([]float64, x.Maps)}
	}
	return groups
}

// backwardNorm has fill put into d the gradient before the activation, from
// some offset on. That is a part of the gradient of x, if x has one.
func backwardNorm(groups []normGroup, p *pass, fill func(d []float32, at int)) {
	clear(p.dIn[1])
	clear(p.dIn[2])
	size := len(p.in[0]) / len(groups)
	for i := range groups {
		groups[i].backward(p, i*size, size, fill)
	}
}

// normGroup normalises the samples that share statistics.
type normGroup struct {
	g    *graph
	maps *perMap
	norm
	act activation
	// Each of these is a pattern of maps.
	centre, gain, offset, slope []float32
	inverseDeviation            []float64
}

// measure takes the statistics of x, for normalise.
func (n *normGroup) measure(x, scale, shift []float32) {
	count := float64(len(x) / n.maps.maps)
	// Sums about a rough mean lose no digits, and take one pass over the rest.
	head := min(len(x), n.maps.length())
	sums, _ := n.maps.sum(n.g, head, func(from, _ int, sum, _, _ []float32) { simd.Add(sum, sum, x[from:]) })
	for i, sum := range sums {
		n.centre[i] = float32(sum / float64(head/n.maps.maps))
	}
	n.maps.repeat(n.centre)
	sums, squares := n.maps.sum(n.g, len(x), func(from, _ int, sum, square, centred []float32) {
		simd.Sub(centred, x[from:], n.centre)
		simd.Add(sum, sum, centred)
		simd.MulAdd(square, centred, centred, square)
	})
	for i, sum := range sums {
		mean, variance := float64(n.centre[i])+sum/count, max(0, squares[i]/count-sum*sum/(count*count))
		n.track(i, mean, variance, count)
		n.inverseDeviation[i] = 1 / math.Sqrt(variance+n.epsilon)
		n.centre[i], n.gain[i], n.offset[i] = float32(mean), float32(float64(scale[i])*n.inverseDeviation[i]), shift[i]
	}
	n.maps.repeat(n.centre)
	n.maps.repeat(n.gain)
	n.maps.repeat(n.offset)
}

func (n *normGroup) normalise(y, x []float32) {
	for at := 0; at < len(y); at += n.maps.span {
		span := y[at:min(len(y), at+n.maps.span)]
		simd.Sub(span, x[at:], n.centre)
		simd.MulAdd(span, span, n.gain, n.offset)
		n.act.apply(span, span)
	}
}

func (n *normGroup) backward(p *pass, start, size int, fill func(d []float32, at int)) {
	x, count := p.in[0][start:], float64(size/n.maps.maps)
	sums, moments := n.maps.sum(n.g, size, func(from, to int, sum, moment, d []float32) {
		if p.dIn[0] != nil {
			d = p.dIn[0][start+from : start+to]
		}
		fill(d, start+from)
		simd.Add(sum, sum, d)
		simd.MulAdd(moment, d, x[from:], moment)
	})
	for i, sum := range sums {
		dScale := (moments[i] - float64(n.centre[i])*sum) * n.inverseDeviation[i]
		if p.dIn[1] != nil {
			p.dIn[1][i], p.dIn[2][i] = p.dIn[1][i]+float32(dScale), p.dIn[2][i]+float32(sum)
		}
		slope := -float64(n.gain[i]) * dScale * n.inverseDeviation[i] / count
		n.slope[i], n.offset[i] = float32(slope), float32(-float64(n.gain[i])*sum/count-slope*float64(n.centre[i]))
	}
	if p.dIn[0] == nil {
		return
	}
	n.maps.repeat(n.slope)
	n.maps.repeat(n.offset)
	n.maps.each(n.g, size, func(from, to int, rest []float32) {
		dx := p.dIn[0][start+from : start+to]
		simd.MulAdd(rest, x[from:], n.slope, n.offset)
		simd.MulAdd(dx, dx, n.gain, rest)
	})
}
