// Package quality scores channels by the criteria of the PREP pipeline
// (Bigdely-Shamlo et al. 2015). The rows are channels of one type, without drift.
package quality

import (
	"math"
	"slices"

	"github.com/gyrus/gyrus/nodes/internal/numeric/linalg"
	"github.com/gyrus/gyrus/nodes/internal/numeric/par"
)

// These turn a spread into the standard deviation of a normal distribution.
const (
	sdPerIQR = 0.7413
	sdPerMAD = 1.4826
)

func sorted[T float32 | float64](values []T) []T {
	values = slices.Clone(values)
	slices.Sort(values)
	return values
}

// quantile interpolates between sorted values, as NumPy does.
func quantile[T float32 | float64](sorted []T, share float64) float64 {
	at, part := math.Modf(share * float64(len(sorted)-1))
	return float64(sorted[int(at)])*(1-part) + float64(sorted[min(int(at)+1, len(sorted)-1)])*part
}

func robustSD[T float32 | float64](values []T) float64 {
	values = sorted(values)
	return sdPerIQR * (quantile(values, 0.75) - quantile(values, 0.25))
}

func medianDeviation[T float32 | float64](values []T) float64 {
	values = sorted(values)
	median := T(quantile(values, 0.5))
	for i, value := range values {
		values[i] = max(value-median, median-value)
	}
	slices.Sort(values)
	return quantile(values, 0.5)
}

func each(run par.Runner, rows int, measure func(i int) float64) ([]float64, error) {
	values := make([]float64, rows)
	return values, run.Parallel(rows, func(_, i int) error { values[i] = measure(i); return nil })
}

func robustZ(values []float64, spread float64) []float64 {
	median, scores := quantile(sorted(values), 0.5), make([]float64, len(values))
	for i, value := range values {
		if value != median {
			scores[i] = (value - median) / spread
		}
	}
	return scores
}

// Deviation is the robust z-score of each channel's robust amplitude.
func Deviation(run par.Runner, rows [][]float32) ([]float64, error) {
	amplitudes, err := each(run, len(rows), func(i int) float64 { return robustSD(rows[i]) })
	return robustZ(amplitudes, robustSD(amplitudes)), err
}

// Noisiness is the robust z-score of the size of what a low-pass has taken
// from each channel, over the size of what it has left.
func Noisiness(run par.Runner, rows, slow [][]float32) ([]float64, error) {
	ratios, err := each(run, len(rows), func(i int) float64 {
		fast := make([]float32, len(rows[i]))
		for t, value := range rows[i] {
			fast[t] = value - slow[i][t]
		}
		return medianDeviation(fast) / medianDeviation(slow[i])
	})
	return robustZ(ratios, sdPerMAD*medianDeviation(ratios)), err
}

// Uncorrelated is the share of windows in which the 98th percentile of a
// channel's absolute correlations with the others is below least.
func Uncorrelated(run par.Runner, rows [][]float32, window int, least float64) ([]float64, error) {
	n, windows := len(rows), len(rows[0])/window
	below, shares := make([]bool, windows*n), make([]float64, n)
	err := run.Parallel(windows, func(_, w int) error {
		piece := make([][]float32, n)
		for i, row := range rows {
			piece[i] = row[w*window:][:window]
		}
		r := linalg.Correlations(piece)
		for i := range n {
			var sizes []float64
			for j, value := range r[i*n:][:n] {
				if j != i && !math.IsNaN(value) {
					sizes = append(sizes, math.Abs(value))
				}
			}
			below[w*n+i] = len(sizes) == 0 || quantile(sorted(sizes), 0.98) < least
		}
		return nil
	})
	for at, isBelow := range below {
		if isBelow {
			shares[at%n]++
		}
	}
	for i := range shares {
		shares[i] /= float64(max(1, windows))
	}
	return shares, err
}
