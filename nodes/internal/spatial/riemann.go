package spatial

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/gyrus/gyrus/nodes/internal/linalg"
	"github.com/gyrus/gyrus/nodes/internal/par"
)

// ErrSingular reports a covariance that has no logarithm.
var ErrSingular = errors.New("a covariance is singular")

const (
	meanTolerance  = 1e-7
	meanIterations = 50
)

// spectral applies a function to the eigenvalues of a symmetric matrix.
func spectral(m *mat.Dense, function func(float64) float64) (*mat.Dense, error) {
	values, vectors, err := linalg.Eigen(m)
	if err != nil {
		return nil, err
	}
	for i, value := range values {
		if values[i] = function(value); math.IsNaN(values[i]) || math.IsInf(values[i], 0) {
			return nil, ErrSingular
		}
	}
	var scaled mat.Dense
	scaled.Apply(func(_, j int, value float64) float64 { return value * values[j] }, vectors)
	return linalg.Mul(&scaled, vectors.T()), nil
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
		whitener, err := spectral(mean, inverseRoot)
		if err == nil {
			err = run.Parallel(len(logs), func(_, i int) (err error) {
				logs[i], err = spectral(linalg.Mul(whitener, covariances[i], whitener), logAbove)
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
		root, err := spectral(mean, math.Sqrt)
		if err = errors.Join(moveErr, err); err != nil {
			return nil, err
		}
		mean, before = linalg.Mul(root, move, root), distance
	}
}

// Tangent writes the upper triangle of log(W C W) by rows, with the elements
// off the diagonal times √2, so that its length is the Riemannian distance.
func Tangent(dst []float32, whitener, covariance *mat.Dense) error {
	log, err := spectral(linalg.Mul(whitener, covariance, whitener), logAbove)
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
