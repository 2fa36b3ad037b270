package linalg

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// Correlations gives Pearson's r of all pairs of rows, over stretches that are
// joined in time. It is NaN for a flat row.
func Correlations(stretches ...[][]float32) []float64 {
	n := len(stretches[0])
	// A row of ones yields the sums and the count beside the products.
	scatter := mat.NewDense(n+1, n+1, nil)
	for _, rows := range stretches {
		AddScatter(scatter, append(slices.Clip(rows), slices.Repeat([]float32{1}, len(rows[0]))))
	}
	covariance := func(i, j int) float64 { return scatter.At(i, j) - scatter.At(i, n)*scatter.At(j, n)/scatter.At(n, n) }
	deviations, r := make([]float64, n), make([]float64, n*n)
	for i := range deviations {
		if deviations[i] = math.Sqrt(covariance(i, i)); covariance(i, i) <= 1e-14*scatter.At(i, i) {
			deviations[i] = math.NaN()
		}
	}
	for at := range r {
		r[at] = covariance(at/n, at%n) / (deviations[at/n] * deviations[at%n])
	}
	return r
}
