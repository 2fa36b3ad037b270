package nn

import (
	"math/rand/v2"

	"github.com/gyrus/gyrus/nodes/internal/numeric/simd"
)

// activation is a function whose derivative follows from its result.
type activation struct {
	name  string
	slope float32
}

// Activations lists the functions that a Layer can apply.
var Activations = []string{"linear", "relu", "leaky_relu", "elu", "tanh", "sigmoid"}

func (a activation) isLinear() bool { return a.name == "" || a.name == "linear" }

func (a activation) apply(dst, x []float32) {
	switch a.name {
	case "relu":
		simd.Leaky(dst, x, 0)
	case "leaky_relu":
		simd.Leaky(dst, x, a.slope)
	case "elu":
		simd.ELU(dst, x)
	case "tanh":
		simd.Tanh(dst, x)
	case "sigmoid":
		simd.Sigmoid(dst, x)
	default:
		copy(dst, x)
	}
}

func (a activation) gradient(dst, dy, y []float32) {
	switch a.name {
	case "relu":
		simd.LeakyGradient(dst, dy, y, 0)
	case "leaky_relu":
		simd.LeakyGradient(dst, dy, y, a.slope)
	case "elu":
		simd.ELUGradient(dst, dy, y)
	case "tanh":
		simd.TanhGradient(dst, dy, y)
	case "sigmoid":
		simd.SigmoidGradient(dst, dy, y)
	default:
		copy(dst, dy)
	}
}

func (g *graph) activate(x value, act activation) value {
	if act.isLinear() {
		return x
	}
	return g.apply(x.Shape, func(p *pass) {
		g.ranges(len(p.out), chunk, func(_, from, to int) { act.apply(p.out[from:to], p.in[0][from:]) })
	}, func(p *pass) {
		g.ranges(len(p.out), chunk, func(_, from, to int) { act.gradient(p.dIn[0][from:to], p.dOut[from:], p.out[from:]) })
	}, x)
}

// affine gives act(scale x + shift). Terms holds each map's shift, and then
// each map's scale unless that is 1.
func (g *graph) affine(x, terms value, act activation) value {
	maps, scaled := newPerMap(x.Maps), terms.Size() > x.Maps
	shift, scale := maps.pattern(), maps.pattern()
	return g.apply(x.Shape, func(p *pass) {
		copy(shift, p.in[1][:x.Maps])
		copy(scale, p.in[1][x.Maps:])
		maps.repeat(shift)
		maps.repeat(scale)
		maps.each(g, len(p.out), func(from, to int, _ []float32) {
			y := p.out[from:to]
			if scaled {
				simd.MulAdd(y, p.in[0][from:], scale, shift)
			} else {
				simd.Add(y, p.in[0][from:], shift)
			}
			act.apply(y, y)
		})
	}, func(p *pass) {
		dShift, dScale := maps.sum(g, len(p.out), func(from, to int, dShift, dScale, d []float32) {
			if p.dIn[0] != nil {
				d = p.dIn[0][from:to]
			}
			act.gradient(d, p.dOut[from:], p.out[from:])
			simd.Add(dShift, dShift, d)
			if scaled {
				simd.MulAdd(dScale, d, p.in[0][from:], dScale)
				simd.Mul(d, d, scale)
			}
		})
		if p.dIn[1] != nil {
			narrow(p.dIn[1][:x.Maps], dShift)
			narrow(p.dIn[1][x.Maps:], dScale)
		}
	}, x, terms)
}

func (g *graph) add(a, b value, act activation) value {
	return g.apply(a.Shape, func(p *pass) {
		g.ranges(len(p.out), chunk, func(_, from, to int) {
			simd.Add(p.out[from:to], p.in[0][from:], p.in[1][from:])
			act.apply(p.out[from:to], p.out[from:])
		})
	}, func(p *pass) {
		for _, d := range p.dIn {
			act.gradient(d, p.dOut, p.out)
		}
	}, a, b)
}

// mix is the finaliser of SplitMix64: it derives a key from a key and a number.
func mix(key uint64, number int) uint64 {
	key += uint64(number+1) * 0x9e3779b97f4a7c15
	key = (key ^ key>>30) * 0xbf58476d1ce4e5b9
	key = (key ^ key>>27) * 0x94d049bb133111eb
	return key ^ key>>31
}

func (g *graph) newStream() int {
	g.streams++
	return g.streams
}

// dropout draws its mask from each sample's noise.
func (g *graph) dropout(x value, share float64) value {
	if !g.training || share == 0 {
		return x
	}
	stream := g.newStream()
	drop := func(dst, src []float32) {
		g.eachSample(x.Size(), func(_, i int) {
			simd.Drop(part(dst, i, x.Shape), part(src, i, x.Shape), share, mix(g.noise[i], stream))
		})
	}
	return g.apply(x.Shape, func(p *pass) { drop(p.out, p.in[0]) }, func(p *pass) { drop(p.dIn[0], p.dOut) }, x)
}

// drawNormal is a variable so that tests can give PyTorch the same noise.
var drawNormal = func(dst []float32, key uint64) {
	random := rand.New(rand.NewPCG(key, mix(key, 0)))
	for i := range dst {
		dst[i] = float32(random.NormFloat64())
	}
}

// weightedGaussian gives x (mean + deviation e), with e standard normal while
// sampling and else 0.
func (g *graph) weightedGaussian(x, mean, deviation value) value {
	draws, stream := make([]float32, g.capacity*x.Size()), g.newStream()
	return g.apply(x.Shape, func(p *pass) {
		for i := range g.batch {
			y, draw := part(p.out, i, x.Shape), part(draws, i, x.Shape)
			if g.sampling {
				drawNormal(draw, mix(g.noise[i], stream))
			}
			simd.MulAdd(y, draw, p.in[2], p.in[1])
			simd.Mul(y, y, part(p.in[0], i, x.Shape))
		}
	}, func(p *pass) {
		dMean, dDeviation, d := cleared(p.dIn[1]), cleared(p.dIn[2]), g.spare(0, x.Size())
		for i := range g.batch {
			dy, draw := part(p.dOut, i, x.Shape), part(draws, i, x.Shape)
			simd.Mul(d, dy, part(p.in[0], i, x.Shape))
			simd.Add(dMean, dMean, d)
			simd.MulAdd(dDeviation, d, draw, dDeviation)
			if p.dIn[0] != nil {
				simd.MulAdd(d, draw, p.in[2], p.in[1])
				simd.Mul(part(p.dIn[0], i, x.Shape), dy, d)
			}
		}
	}, x, mean, deviation)
}

// amplify gives x (1 + gain), with a gain for each sample and map.
func (g *graph) amplify(x, gain value) value {
	size := x.Size()
	return g.apply(x.Shape, func(p *pass) {
		g.eachSample(size, func(_, i int) {
			for at := i * size; at < (i+1)*size; at += x.Maps {
				simd.MulAdd(p.out[at:][:x.Maps], p.in[0][at:], p.in[1][i*x.Maps:], p.in[0][at:])
			}
		})
	}, func(p *pass) {
		g.eachSample(size, func(_, i int) {
			for at := i * size; at < (i+1)*size && p.dIn[0] != nil; at += x.Maps {
				simd.MulAdd(p.dIn[0][at:][:x.Maps], p.dOut[at:], p.in[1][i*x.Maps:], p.dOut[at:])
			}
			simd.SumProducts(cleared(part(p.dIn[1], i, gain.Shape)), simd.Strip{Data: p.dOut, At: i * size, Stride: x.Maps},
				simd.Strip{Data: p.in[0], At: i * size, Stride: x.Maps}, size/x.Maps)
		})
	}, x, gain)
}
