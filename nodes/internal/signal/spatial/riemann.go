package spatial

import (
	"errors"
	"math"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/gyrus/gyrus/nodes/internal/numeric/linalg"
	"github.com/gyrus/gyrus/nodes/internal/numeric/par"
	"github.com/gyrus/gyrus/nodes/internal/numeric/simd"
)

// ErrSingular reports a covariance that has no logarithm.
var ErrSingular = errors.New("a covariance is singular")

const (
	meanTolerance  = 1e-7
	meanIterations = 50
)

var spectra = sync.Pool{New: func() any { return new(linalg.Spectrum) }}

// spectral applies a function to the eigenvalues of a symmetric matrix, in place.
func spectral(m *mat.Dense, function func(float64) float64) (*mat.Dense, error) {
	spectrum, raw := spectra.Get().(*linalg.Spectrum), m.RawMatrix()
	defer spectra.Put(spectrum)
	if err := spectrum.Decompose(raw.Data, raw.Rows); err != nil {
		return nil, err
	}
	for i, value := range spectrum.Values {
		if value = function(value); math.IsNaN(value) || math.IsInf(value, 0) {
			return nil, ErrSingular
		}
		spectrum.Values[i] = value
	}
	spectrum.Compose(raw.Data)
	return m, nil
}

// between gives outer inner outer.
func between(outer, inner *mat.Dense) *mat.Dense {
	a, b, n := outer.RawMatrix().Data, inner.RawMatrix().Data, outer.RawMatrix().Rows
	product, row := make([]float64, n*n), make([]float64, n)
	for i := range n {
		clear(row)
		simd.Combine(row, a[i*n:][:n], b, n)
		simd.Combine(product[i*n:][:n], row, a, n)
	}
	return mat.NewDense(n, n, product)
}

func inverseRoot(value float64) float64 { return 1 / math.Sqrt(value) }

// logAbove takes what the rounding of float32 leaves of a missing dimension for zero.
func logAbove(value float64) float64 {
	if value < 1e-9 {
		return math.NaN()
	}
	return math.Log(value)
}

// MeanWhitener returns M^(-1/2), where M is the Riemannian mean of covariances,
// found by the usual fixed-point iteration from their arithmetic mean.
func MeanWhitener(run par.Runner, covariances []*mat.Dense) (*mat.Dense, error) {
	size, _ := covariances[0].Dims()
	average := func(all []*mat.Dense) *mat.Dense {
		sum := mat.NewDense(size, size, nil)
		for _, each := range all {
			sum.Add(sum, each)
		}
		sum.Scale(1/float64(len(all)), sum)
		return sum
	}
	mean, logs := average(covariances), make([]*mat.Dense, len(covariances))
	for iteration, step, before := 0, 1.0, math.Inf(1); ; iteration++ {
		whitener, err := spectral(mat.DenseCopyOf(mean), inverseRoot)
		if err == nil {
			err = run.Parallel(len(logs), func(_, i int) (err error) {
				logs[i], err = spectral(between(whitener, covariances[i]), logAbove)
				return err
			})
		}
		if err != nil {
			return nil, err
		}
		direction := average(logs)
		distance := mat.Norm(direction, 2)
		if distance < meanTolerance || iteration == meanIterations {
			return whitener, nil
		}
		if distance > before/1.1 { // widely spread matrices make a full step overshoot
			step /= 2
		}
		move, moveErr := spectral(direction, func(value float64) float64 { return math.Exp(step * value) })
		root, err := spectral(mat.DenseCopyOf(mean), math.Sqrt)
		if err = errors.Join(moveErr, err); err != nil {
			return nil, err
		}
		mean, before = between(root, move), distance
	}
}

// Tangent writes the upper triangle of log(W C W) by rows, with the elements
// off the diagonal times √2, so that its length is the Riemannian distance.
func Tangent(dst []float32, whitener, covariance *mat.Dense) error {
	log, err := spectral(between(whitener, covariance), logAbove)
	if err != nil {
		return err
	}
	size, _ := log.Dims()
	for i := range size {
		dst[0] = float32(log.At(i, i))
		for j := i + 1; j < size; j++ {
			dst[j-i] = float32(math.Sqrt2 * log.At(i, j))
		}
		dst = dst[size-i:]
	}
	return nil
}
