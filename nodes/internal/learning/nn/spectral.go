package nn

import (
	"math"
	"slices"

	"github.com/gyrus/gyrus/nodes/internal/numeric/simd"
)

// normalise scales a vector to length 1, and returns the length that it had.
func normalise(values []float32) float32 {
	length := max(1e-12, float32(math.Sqrt(sumOfSquares(values))))
	simd.Scale(values, values, 1/length)
	return length
}

// spectralNorm divides weights, which have a column for each unit, by their
// largest singular value (Miyato et al. 2018). As in PyTorch, each run takes one
// step of the power iteration, whose state is the vector right.
//
// It waits for the layer's input, since a Referee changes the weights half way
// through a graph.
func (g *graph) spectralNorm(weights value, right []float32, input value) value {
	units := len(right)
	left, row := make([]float32, weights.Size()/units), make([]float32, units)
	var singular float32
	input.varies = false
	return g.apply(weights.Shape, func(p *pass) {
		for i := range left {
			simd.Mul(row, p.in[0][i*units:], right)
			left[i] = total(row)
		}
		normalise(left)
		clear(right)
		for i, factor := range left {
			simd.ScaleAdd(right, p.in[0][i*units:], right, factor)
		}
		singular = normalise(right)
		simd.Scale(p.out, p.in[0], 1/singular)
	}, func(p *pass) {
		simd.Mul(p.dIn[0], p.dOut, p.out)
		along := total(p.dIn[0])
		for i, factor := range left {
			simd.ScaleAdd(p.dIn[0][i*units:][:units], right, p.dOut[i*units:], -along*factor)
		}
		simd.Scale(p.dIn[0], p.dIn[0], 1/singular)
	}, weights, input)
}

// SpectrallyNormalised marks the conv and dense layers of a discriminator, but
// for the last of each head, which sets the scale of its scores.
func SpectrallyNormalised(layers []Layer) []Layer {
	layers = slices.Clone(layers)
	for i, l := range layers {
		layers[i].spectral = l.Type == Conv || l.Type == Dense
		if l.Type == Head {
			layers[i].Layers = SpectrallyNormalised(l.Layers)
			layers[i].Layers[len(l.Layers)-1].spectral = false
		}
	}
	return layers
}
