package linear

import (
	"errors"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/gyrus/gyrus/nodes/internal/numeric/linalg"
	"github.com/gyrus/gyrus/nodes/internal/numeric/simd"
)

// Ridge minimises the squared errors plus alpha times the squared weights, and
// leaves the intercept free. It solves the smaller of the two equivalent systems.
func Ridge(rows [][]float32, targets []float64, alpha float64) (weights []float64, intercept float64, err error) {
	n, features := len(rows), len(rows[0])
	x, means, mean := mat.NewDense(n, features, nil), make([]float64, features), stat.Mean(targets, nil)
	y := mat.NewDense(n, 1, nil)
	for _, row := range rows {
		simd.AddScaled(means, 1/float64(n), row)
	}
	for i, row := range rows {
		simd.AddScaled(x.RawRowView(i), 1, row)
		floats.Sub(x.RawRowView(i), means)
		y.Set(i, 0, targets[i]-mean)
	}
	var gram *mat.Dense
	if features <= n {
		gram, y = linalg.Mul(x.T(), x), linalg.Mul(x.T(), y)
	} else {
		gram = linalg.Mul(x, x.T())
	}
	size, _ := gram.Dims()
	for i := range size {
		gram.Set(i, i, gram.At(i, i)+alpha)
	}
	var factors linalg.LDL
	if factors.Factorise(gram.RawMatrix().Data, size) != nil {
		return nil, 0, errors.New("the features are too much alike for so small a penalty")
	}
	if factors.Solve(y.RawMatrix().Data); features > n {
		y = linalg.Mul(x.T(), y)
	}
	weights = y.RawMatrix().Data
	return weights, mean - floats.Dot(weights, means), nil
}
