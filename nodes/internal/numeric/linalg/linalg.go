// Package linalg adds to gonum the few operations that many kinds need.
package linalg

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/gyrus/gyrus/nodes/internal/numeric/simd"
)

// ErrNotFinite reports a matrix that cannot be decomposed.
var ErrNotFinite = errors.New("the data hold NaN or infinite values")

func view(m mat.Matrix) simd.Matrix[float64] {
	switch m := m.(type) {
	case mat.Transpose:
		return view(m.Matrix).T()
	case *mat.Dense:
		raw := m.RawMatrix()
		return simd.Matrix[float64]{Data: raw.Data, Rows: raw.Rows, Cols: raw.Cols, RowStride: raw.Stride, ColStride: 1}
	}
	return view(mat.DenseCopyOf(m))
}

// Mul multiplies from left to right, on one core and with vector kernels.
func Mul(a, b mat.Matrix, more ...mat.Matrix) *mat.Dense {
	left, right := view(a), view(b)
	product := mat.NewDense(left.Rows, right.Cols, nil)
	simd.Gemm(view(product), left, right)
	if len(more) > 0 {
		return Mul(product, more[0], more[1:]...)
	}
	return product
}

// AddScatter adds X Xᵀ to dst, where the rows of X are channels.
func AddScatter(dst *mat.Dense, rows [][]float32) {
	const chunk = 1024
	buffer := make([]float64, len(rows)*min(chunk, len(rows[0])))
	for start := 0; start < len(rows[0]); start += chunk {
		n := min(chunk, len(rows[0])-start)
		for i, row := range rows {
			for j, value := range row[start : start+n] {
				buffer[i*n+j] = float64(value)
			}
		}
		x := simd.Dense(buffer, len(rows), n)
		simd.Gemm(view(dst), x, x.T())
	}
}

// Eigen decomposes a symmetric matrix. The values ascend, and the vectors are
// columns, each with its largest element positive.
func Eigen(m *mat.Dense) (values []float64, vectors *mat.Dense, err error) {
	n, _ := m.Dims()
	var eigen mat.EigenSym
	if total := mat.Sum(m); math.IsNaN(total) || math.IsInf(total, 0) || !eigen.Factorize(mat.NewSymDense(n, mat.DenseCopyOf(m).RawMatrix().Data), true) {
		return nil, nil, ErrNotFinite
	}
	vectors = &mat.Dense{}
	eigen.VectorsTo(vectors)
	for j := range n {
		largest := 0.0
		for i := range n {
			if value := vectors.At(i, j); math.Abs(value) > math.Abs(largest) {
				largest = value
			}
		}
		for i := 0; largest < 0 && i < n; i++ {
			vectors.Set(i, j, -vectors.At(i, j))
		}
	}
	return eigen.Values(nil), vectors, nil
}

// rankTolerance separates real variance from the rounding of float32 samples,
// which is about 1e-14 of it.
const rankTolerance = 1e-11

// Whitener returns W, with as many rows as the covariance has rank, such that
// W C Wᵀ = I. Channels are scaled first, so their units do not matter.
func Whitener(covariance *mat.Dense) (*mat.Dense, error) { return WhitenerBy(Eigen, covariance) }

// WhitenerBy is Whitener with a choice of Eigen or QuickEigen.
func WhitenerBy(eigen func(*mat.Dense) ([]float64, *mat.Dense, error), covariance *mat.Dense) (*mat.Dense, error) {
	n, _ := covariance.Dims()
	scale := make([]float64, n)
	for i := range scale {
		if variance := covariance.At(i, i); variance != 0 {
			scale[i] = 1 / math.Sqrt(variance)
		}
	}
	var correlation mat.Dense
	correlation.Apply(func(i, j int, value float64) float64 { return value * scale[i] * scale[j] }, covariance)
	values, vectors, err := eigen(&correlation)
	if err != nil {
		return nil, err
	}
	rank := 0
	for rank < n && values[n-1-rank] > rankTolerance*values[n-1] {
		rank++
	}
	if rank == 0 {
		return nil, errors.New("all channels are flat")
	}
	whitener := mat.NewDense(rank, n, nil)
	whitener.Apply(func(i, j int, _ float64) float64 { return vectors.At(j, n-1-i) * scale[j] / math.Sqrt(values[n-1-i]) }, whitener)
	return whitener, nil
}

// Shrink moves a covariance toward the identity of the same trace, in place.
func Shrink(covariance *mat.Dense, amount float64) {
	n, _ := covariance.Dims()
	mean := mat.Trace(covariance) / float64(n)
	covariance.Scale(1-amount, covariance)
	for i := range n {
		covariance.Set(i, i, covariance.At(i, i)+amount*mean)
	}
}

// Mix sets each row of dst to a weighted sum of the rows of src. The weights
// are stored by rows, len(src) to a row.
func Mix(dst [][]float32, weights []float64, src [][]float32) {
	for len(dst) > 0 {
		count, done := min(simd.MixRows, len(dst)), 0
		// A row with a weight of zero may hold NaN, and must not be read.
		if count == simd.MixRows && !slices.Contains(weights[:count*len(src)], 0) {
			done = simd.MixFour(dst, weights, src)
		}
		mixFrom(done, dst[:count], weights, src)
		dst, weights = dst[count:], weights[count*len(src):]
	}
}

func mixFrom(first int, dst [][]float32, weights []float64, src [][]float32) {
	const chunk = 512
	var sum [chunk]float64
	for start := first; start < len(src[0]); start += chunk {
		n := min(chunk, len(src[0])-start)
		for i, out := range dst {
			clear(sum[:n])
			for j, row := range src {
				if weight := weights[i*len(src)+j]; weight != 0 {
					simd.AddScaled(sum[:n], weight, row[start:start+n])
				}
			}
			for t, value := range sum[:n] {
				out[start+t] = float32(value)
			}
		}
	}
}

// Orthonormal turns directions, in place, into a basis of their span. It leaves
// out one of which less than the share least is new.
func Orthonormal(directions [][]float64, least float64) (basis [][]float64) {
	for _, direction := range directions {
		length := floats.Norm(direction, 2)
		for _, earlier := range basis {
			floats.AddScaled(direction, -floats.Dot(direction, earlier), earlier)
		}
		if rest := floats.Norm(direction, 2); rest > least*length {
			floats.Scale(1/rest, direction)
			basis = append(basis, direction)
		}
	}
	return basis
}
