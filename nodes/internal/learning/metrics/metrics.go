// Package metrics scores a classifier's predictions.
package metrics

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mathext"
)

// Confusion counts trials by true class (rows) and predicted class.
type Confusion [][]float64

// NewConfusion predicts each trial's most probable class.
func NewConfusion(labels []int, probabilities [][]float64, classes int) Confusion {
	c := make(Confusion, classes)
	for i := range c {
		c[i] = make([]float64, classes)
	}
	for i, label := range labels {
		c[label][floats.MaxIdx(probabilities[i])]++
	}
	return c
}

// Actual counts the trials of a class.
func (c Confusion) Actual(class int) float64 { return floats.Sum(c[class]) }

// Predicted counts the trials that were given a class.
func (c Confusion) Predicted(class int) (count float64) {
	for _, row := range c {
		count += row[class]
	}
	return count
}

// Summary holds the scores of a Confusion. An undefined one is NaN.
type Summary struct {
	Trials, Correct         float64
	BalancedAccuracy, Kappa float64
	// Chance is the accuracy of always guessing the commonest class.
	Chance float64
}

// Summary computes the scores over the classes that have trials.
func (c Confusion) Summary() (s Summary) {
	var present, agreement float64
	for class := range c {
		actual := c.Actual(class)
		s.Trials, s.Correct, s.Chance = s.Trials+actual, s.Correct+c[class][class], max(s.Chance, actual)
		if agreement += actual * c.Predicted(class); actual > 0 {
			present, s.BalancedAccuracy = present+1, s.BalancedAccuracy+c[class][class]/actual
		}
	}
	agreement /= s.Trials * s.Trials
	s.BalancedAccuracy, s.Chance, s.Kappa = s.BalancedAccuracy/present, s.Chance/s.Trials, (s.Correct/s.Trials-agreement)/(1-agreement)
	return s
}

// AUC is the area under the ROC curve of each class against the rest,
// averaged over the classes that have trials. Ties count half.
func AUC(labels []int, probabilities [][]float64) float64 {
	present := make([]bool, len(probabilities[0]))
	for _, label := range labels {
		present[label] = true
	}
	var classes []int
	for class := range present {
		if present[class] {
			classes = append(classes, class)
		}
	}
	if len(classes) == 2 && len(present) == 2 {
		classes = classes[1:] // the first class's curve mirrors it
	}
	scores, total := make([]float64, len(labels)), 0.0
	for _, class := range classes {
		first, last := 0, len(scores)
		for i, label := range labels {
			if label == class {
				scores[first], first = probabilities[i][class], first+1
			} else {
				scores[last-1], last = probabilities[i][class], last-1
			}
		}
		positives, negatives := scores[:first], scores[first:]
		slices.Sort(positives)
		slices.Sort(negatives)
		below, upTo, halfWins := 0, 0, 0
		for _, score := range positives {
			for below < len(negatives) && negatives[below] < score {
				below++
			}
			for upTo < len(negatives) && negatives[upTo] <= score {
				upTo++
			}
			halfWins += below + upTo
		}
		total += float64(halfWins) / 2 / (float64(len(positives)) * float64(len(negatives)))
	}
	return total / float64(len(classes))
}

// AtLeast is the binomial probability of k or more successes in n tries.
func AtLeast(k, n, p float64) float64 {
	if k <= 0 || p >= 1 {
		return 1
	}
	if k > n || math.IsNaN(p) {
		return 0
	}
	return mathext.RegIncBeta(k, n-k+1, max(p, 0))
}
