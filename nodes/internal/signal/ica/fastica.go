package ica

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gyrus/gyrus/nodes/internal/numeric/linalg"
	"github.com/gyrus/gyrus/nodes/internal/numeric/par"
	"github.com/gyrus/gyrus/nodes/internal/numeric/simd"
)

// rotate runs the symmetric fixed-point iteration with the log cosh contrast
// (Hyvärinen 1999): W <- E[g(Wx) xᵀ] - diag(E[g'(Wx)]) W, made orthogonal.
func (d *Decomposition) rotate(run par.Runner, white simd.Matrix[float32], start *mat.Dense, opts Options) (*mat.Dense, error) {
	rotation, err := orthogonal(start)
	scratches := make([][]float32, run.Workers())
	for ; err == nil && !d.Converged && d.Iterations < opts.Iterations; d.Iterations++ {
		var next *mat.Dense
		if next, err = step(run, white, rotation, scratches); err != nil {
			break
		}
		d.Converged = true
		for i := range white.Cols {
			d.Converged = d.Converged && 1-math.Abs(mat.Dot(next.RowView(i), rotation.RowView(i))) < opts.Tolerance
		}
		rotation = next
	}
	return rotation, err
}

// orthogonal gives (W Wᵀ)^(-1/2) W.
func orthogonal(w *mat.Dense) (*mat.Dense, error) {
	values, vectors, err := linalg.Eigen(linalg.Mul(w, w.T()))
	if err != nil {
		return nil, err
	}
	var scaled mat.Dense
	scaled.Apply(func(_, j int, value float64) float64 { return value / math.Sqrt(max(values[j], 1e-300)) }, vectors)
	return linalg.Mul(&scaled, vectors.T(), w), nil
}

// The samples are summed in a fixed number of parts, whatever the number of
// cores, and each part in chunks that stay in the cache.
const (
	parts       = 16
	chunkLength = 576
)

func step(run par.Runner, white simd.Matrix[float32], rotation *mat.Dense, scratches [][]float32) (*mat.Dense, error) {
	k, chunks := white.Cols, (white.Rows+chunkLength-1)/chunkLength
	weights := simd.Dense(make([]float32, k*k), k, k)
	for i, value := range rotation.RawMatrix().Data {
		weights.Data[i] = float32(value)
	}
	products, squares := make([][]float32, parts), make([][]float64, parts)
	if err := run.Parallel(parts, func(worker, part int) error {
		products[part], squares[part] = make([]float32, k*k), make([]float64, k)
		scratches[worker] = linalg.Zeros(scratches[worker], 2*chunkLength*k)
		scratch, squared := scratches[worker][:chunkLength*k], scratches[worker][chunkLength*k:]
		for chunk := part * chunks / parts; chunk < (part+1)*chunks/parts; chunk++ {
			x := white.Slice(chunk*chunkLength, 0, min(chunkLength, white.Rows-chunk*chunkLength), k)
			g := simd.Dense(scratch, x.Rows, k)
			clear(g.Data)
			simd.Gemm(g, x, weights.T())
			simd.Tanh(g.Data, g.Data)
			simd.MulAdd(squared[:len(g.Data)], g.Data, g.Data, squared[:len(g.Data)])
			simd.Gemm(simd.Dense(products[part], k, k), g.T(), x)
		}
		for row := range slices.Chunk(squared, k) {
			simd.AddScaled(squares[part], 1, row)
		}
		return nil
	}); err != nil {
		return nil, err
	}
	var next mat.Dense
	next.Apply(func(i, j int, weight float64) float64 {
		sum := 0.0
		for part := range parts {
			sum += float64(products[part][i*k+j]) + squares[part][i]*weight
		}
		return sum/float64(white.Rows) - weight // g' = 1 - g²
	}, rotation)
	return orthogonal(&next)
}
