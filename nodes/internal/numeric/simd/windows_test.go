package simd

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestWindows(t *testing.T) {
	againstTwin(t, 1e-6, func(random *rand.Rand) []float32 {
		width, count, size, stride := 2+2*random.IntN(24), 1+random.IntN(9), 1+random.IntN(5), 1+random.IntN(3)
		w := NewWindows(Offsets(count, stride*width), Offsets(size, width), width)
		x, dy := make([]float32, w.reach), randomValues[float32](random, count*width)
		for i := range x {
			x[i] = float32(random.IntN(4) - 2) // with ties
		}
		if oddities {
			copy(x, randomValues[float32](random, len(x)/2))
		}
		most, sums, routed, spread := make([]float32, len(dy)), make([]float32, len(dy)), slices.Clone(x), slices.Clone(x)
		w.Max(most, x)
		w.Sum(sums, x)
		w.Route(routed, dy, x, most)
		w.Spread(spread, dy)
		return slices.Concat(most, sums, routed, spread)
	})
}
