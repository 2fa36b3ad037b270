// Package entropy measures how well the next value of a series follows from
// the last m, in the forms that Porta et al. (2019) compare.
package entropy

import (
	"math"

	"github.com/gyrus/gyrus/nodes/internal/numeric/par"
	"github.com/gyrus/gyrus/nodes/internal/signal/neighbours"
)

// Moments gives the mean and the standard deviation of some stretches.
func Moments(stretches ...[]float32) (mean, deviation float64) {
	count := 0.0
	for _, stretch := range stretches {
		for _, value := range stretch {
			mean += float64(value)
		}
		count += float64(len(stretch))
	}
	mean /= count
	for _, stretch := range stretches {
		for _, value := range stretch {
			deviation += (float64(value) - mean) * (float64(value) - mean)
		}
	}
	return mean, math.Sqrt(deviation / count)
}

// Coarsen gives the means of blocks of scale samples, less mean and over
// deviation. Samples that do not fill a block are left out.
func Coarsen(series []float32, scale int, mean, deviation float64) []float32 {
	coarse := make([]float32, len(series)/scale)
	for i := range coarse {
		sum := 0.0
		for _, value := range series[i*scale:][:scale] {
			sum += float64(value)
		}
		coarse[i] = float32((sum/float64(scale) - mean) / deviation)
	}
	return coarse
}

// Measures holds the entropies of a series, in nats. Without any match, Sample
// and Local are NaN.
type Measures struct {
	// Sample averages the counts, Approximate the logarithms of their ratios
	// (with self matches), and Local the ratios.
	Sample, Approximate, Local float64
}

// Measure compares all templates of m + 1 values within a series of more than
// m values.
func Measure(run par.Runner, series []float32, m int, r float64) (Measures, error) {
	templates := make(neighbours.Points, m+1)
	for lag := range templates {
		templates[lag] = series[lag : len(series)-m+lag]
	}
	matches, err := neighbours.Count(run, templates, templates, r)
	var past, whole, logs, ratios, matched float64
	for _, match := range matches {
		b, a := float64(match.Past), float64(match.Whole)
		if past, whole, logs = past+b-1, whole+a-1, logs+math.Log(b/a); b > 1 {
			ratios, matched = ratios+(a-1)/(b-1), matched+1
		}
	}
	if whole == 0 {
		return Measures{math.NaN(), logs / float64(len(matches)), math.NaN()}, err
	}
	return Measures{math.Log(past / whole), logs / float64(len(matches)), math.Log(matched / ratios)}, err
}
