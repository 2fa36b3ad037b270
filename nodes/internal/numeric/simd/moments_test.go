package simd

import (
	"math/rand/v2"
	"testing"
)

func TestCountBeyond(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for n := range 70 {
		// Small whole numbers are exact, and land on the bound now and then.
		means, squares, want := make([]float32, n), make([]float32, n), 0
		for i := range means {
			mean, variance := float32(random.IntN(9)-3), float32(1+random.IntN(8))
			if means[i], squares[i] = mean, mean*mean+variance; mean >= 0 && mean*mean >= 2*variance {
				want++
			}
		}
		if got := CountBeyond(means, squares, 2); got != want {
			t.Errorf("%d of %d, want %d", got, n, want)
		}
	}
}

func TestCountBeyondAtEachLevel(t *testing.T) {
	againstTwin(t, 0, func(random *rand.Rand) []float32 {
		n := random.IntN(100)
		return []float32{float32(CountBeyond(randomValues[float32](random, n), randomValues[float32](random, n), 0.5))}
	})
}
