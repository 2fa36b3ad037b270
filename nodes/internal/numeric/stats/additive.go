package stats

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

// Additive is a least-squares fit with one term for each level of some factors.
type Additive struct {
	// Mean weighs all combinations of levels alike, whether they occur or not.
	Mean float64
	// Effects sum to zero over the levels of a factor. With Mean they give the
	// estimated marginal means (Searle, Speed and Milliken 1980).
	Effects [][]float64
	// Residual is the sum of squares that is left.
	Residual float64
}

// FitAdditive takes each row's level of each factor, and the factors' numbers of
// levels. It is not ok if a level is absent, or cannot be told from others.
func FitAdditive(rows [][]int, levels []int, y []float64) (fit Additive, ok bool) {
	// The first level of each factor goes into the intercept.
	starts, size := make([]int, len(levels)), 1
	for factor, count := range levels {
		starts[factor], size = size, size+count-1
	}
	terms := func(row []int) []int {
		columns := []int{0}
		for factor, level := range row {
			if level > 0 {
				columns = append(columns, starts[factor]+level-1)
			}
		}
		return columns
	}
	origin := stat.Mean(y, nil)
	gram, sums := make([]float64, size*size), make([]float64, size)
	for i, row := range rows {
		columns := terms(row)
		for _, a := range columns {
			sums[a] += y[i] - origin
			for _, b := range columns {
				gram[a*size+b]++
			}
		}
	}
	var cholesky mat.Cholesky
	var weights mat.VecDense
	if !cholesky.Factorize(mat.NewSymDense(size, gram)) || cholesky.Cond() > 1e11 || cholesky.SolveVecTo(&weights, mat.NewVecDense(size, sums)) != nil {
		return fit, false
	}
	w := weights.RawVector().Data
	fit.Mean = origin + w[0]
	for factor, count := range levels {
		effects := append([]float64{0}, w[starts[factor]:][:count-1]...)
		centre := stat.Mean(effects, nil)
		floats.AddConst(-centre, effects)
		fit.Mean, fit.Effects = fit.Mean+centre, append(fit.Effects, effects)
	}
	for i, row := range rows {
		left := y[i] - origin
		for _, column := range terms(row) {
			left -= w[column]
		}
		fit.Residual += left * left
	}
	return fit, true
}
