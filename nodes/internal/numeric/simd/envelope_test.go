package simd

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// randomEnvelopes has pieces of all lengths, and from no plateaus to many.
func randomEnvelopes(random *rand.Rand) (x []float32, upper, lower *Envelope[float32]) {
	x, upper, lower = make([]float32, 2+random.IntN(1+random.IntN(900))), new(Envelope[float32]), new(Envelope[float32])
	turning, resting, direction := min(1, 1.2*random.Float64()), []float64{0, 0.01, 0.1, 0.7}[random.IntN(4)], float32(1)
	for i := 1; i < len(x); i++ {
		if random.Float64() < turning*turning {
			direction = -direction
		}
		if x[i] = x[i-1]; random.Float64() >= resting {
			x[i] += direction * random.Float32()
		}
	}
	FindExtrema(upper, lower, x)
	return x, upper, lower
}

func TestFindExtrema(t *testing.T) {
	againstTwin(t, 0, func(random *rand.Rand) (found []float32) {
		for range 20 {
			_, upper, lower := randomEnvelopes(random)
			for _, e := range []*Envelope[float32]{upper, lower} {
				for i, at := range e.At {
					found = append(found, float32(at), e.Y[i])
				}
				for _, bits := range e.starts {
					found = append(found, float32(bits))
				}
			}
		}
		return found
	})
}

func TestSubtractMeanOfJoinedPieces(t *testing.T) {
	againstTwin(t, 0, func(random *rand.Rand) (results []float32) {
		for range 20 {
			x, upper, lower := randomEnvelopes(random)
			for _, e := range []*Envelope[float32]{upper, lower} {
				copy(e.C, randomValues[float32](random, len(e.C)))
				e.Join()
			}
			SubtractMean(x, upper, lower)
			results = slices.Concat(results, x, upper.B, upper.D)
		}
		return results
	})
}

func TestEquations(t *testing.T) {
	againstTwin(t, 0, func(random *rand.Rand) []float32 {
		_, e, _ := randomEnvelopes(random)
		for len(e.At) < 3 {
			_, e, _ = randomEnvelopes(random)
		}
		var q Equations
		n := len(e.At) - 2 + 30
		q.SetKnots(15, e, 1, len(e.At)-1)
		for reach := 1; reach <= 8; reach *= 2 {
			n -= 2 * reach
			q.Reduce(n, reach)
		}
		return slices.Concat(q.Before[:n], q.After[:n], q.Value[:n])
	})
}
