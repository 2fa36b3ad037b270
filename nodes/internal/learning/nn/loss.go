package nn

import (
	"math"
	"slices"

	"github.com/gyrus/gyrus/nodes/internal/numeric/simd"
)

// tally sums a loss over samples.
type tally struct {
	Loss, Weight   float64
	Correct, Count int
}

func (t *tally) add(other tally) {
	*t = tally{t.Loss + other.Loss, t.Weight + other.Weight, t.Correct + other.Correct, t.Count + other.Count}
}

func (t tally) mean() float64 {
	if t.Weight == 0 {
		return 0
	}
	return t.Loss / t.Weight
}

func (t tally) accuracy() float64 { return float64(t.Correct) / float64(max(1, t.Count)) }

// loss adds a factor times the weighted mean of a loss to a graph. Of gives a
// sample's tally, and sets the gradient of its Loss.
func (g *graph) loss(x value, factor float64, last *tally, of func(sample int, gradient, values []float32) tally) value {
	gradients := make([]float32, g.capacity*x.Size())
	return g.operation(value{Shape: flat(1)}, func(p *pass) {
		*last = tally{}
		for i := range g.batch {
			last.add(of(i, cleared(part(gradients, i, x.Shape)), part(p.in[0], i, x.Shape)))
		}
		p.out[0] = float32(factor * last.mean())
	}, func(p *pass) {
		if clear(p.dIn[0]); last.Weight > 0 {
			simd.Scale(p.dIn[0], gradients, float32(float64(p.dOut[0])*factor/last.Weight))
		}
	}, []value{x})
}

// logSumExp is the logarithm of a softmax's denominator.
func logSumExp(scores []float32) float64 {
	peak, sum := float64(slices.Max(scores)), 0.0
	for _, score := range scores {
		sum += math.Exp(float64(score) - peak)
	}
	return peak + math.Log(sum)
}

// Softmax gives the probabilities that scores stand for.
func Softmax(scores []float32) []float64 {
	probabilities, logSum := make([]float64, len(scores)), logSumExp(scores)
	for i, score := range scores {
		probabilities[i] = math.Exp(float64(score) - logSum)
	}
	return probabilities
}

// crossEntropy leaves out samples whose label is negative. Without class
// weights, all are 1.
func (g *graph) crossEntropy(scores value, labels []int, classWeights []float64, factor float64, last *tally) value {
	return g.loss(scores, factor, last, func(sample int, gradient, scores []float32) (t tally) {
		label := labels[sample]
		if label < 0 {
			return t
		}
		if t.Weight, t.Count = 1, 1; classWeights != nil {
			t.Weight = classWeights[label]
		}
		if slices.Index(scores, slices.Max(scores)) == label {
			t.Correct = 1
		}
		logSum := logSumExp(scores)
		for class, score := range scores {
			probability := math.Exp(float64(score) - logSum)
			if class == label {
				probability--
			}
			gradient[class] = float32(t.Weight * probability)
		}
		t.Loss = t.Weight * (logSum - float64(scores[label]))
		return t
	})
}

// binaryEntropy takes one logit for each sample.
func (g *graph) binaryEntropy(logits value, truth func(sample int) bool, factor float64, last *tally) value {
	return g.loss(logits, factor, last, func(sample int, gradient, logit []float32) tally {
		t, sign := tally{Weight: 1, Count: 1}, -1.0
		if truth(sample) {
			sign = 1
		}
		margin := sign * float64(logit[0])
		if margin > 0 {
			t.Correct = 1
		}
		t.Loss, gradient[0] = max(0, -margin)+math.Log1p(math.Exp(-math.Abs(margin))), float32(-sign/(1+math.Exp(margin)))
		return t
	})
}

// squaredError is the mean over values. It leaves out samples whose target is nil.
func (g *graph) squaredError(x value, targets [][]float32, factor float64, last *tally) value {
	return g.loss(x, factor, last, func(sample int, gradient, values []float32) tally {
		if targets[sample] == nil {
			return tally{}
		}
		simd.Sub(gradient, values, targets[sample])
		t := tally{Loss: sumOfSquares(gradient) / float64(len(values)), Weight: 1}
		simd.Scale(gradient, gradient, 2/float32(len(values)))
		return t
	})
}

func sumOfSquares(values []float32) float64 {
	var lanes [32]float32
	strip, rest := simd.Strip{Data: values, Stride: len(lanes)}, values[len(values)&^(len(lanes)-1):]
	simd.SumProducts(lanes[:], strip, strip, len(values)/len(lanes))
	simd.MulAdd(lanes[:len(rest)], rest, rest, lanes[:])
	return float64(total(lanes[:]))
}
