// Package linear fits linear classifiers to rows of float32 features.
package linear

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/gyrus/gyrus/nodes/internal/numeric/simd"
)

// Model gives each class a linear score. It is stored in caches.
type Model struct {
	Weights    [][]float64 // by class
	Intercepts []float64
}

// Predict fills dst with the probability of each class.
func (m *Model) Predict(dst []float64, features []float32) {
	for class, weights := range m.Weights {
		dst[class] = simd.Dot(features, weights) + m.Intercepts[class]
	}
	// This is Softmax without its logarithm, which a million predictions would feel.
	top, sum := floats.Max(dst), 0.0
	for class, score := range dst {
		if dst[class] = 1; score-top != 0 {
			dst[class] = math.Exp(score - top)
		}
		sum += dst[class]
	}
	for class := range dst {
		dst[class] /= sum
	}
}

// Softmax turns scores into probabilities in place, and returns the log of
// the sum that it divided by.
func Softmax(scores []float64) float64 {
	logSum := floats.LogSumExp(scores)
	for i, score := range scores {
		scores[i] = math.Exp(score - logSum)
	}
	return logSum
}
