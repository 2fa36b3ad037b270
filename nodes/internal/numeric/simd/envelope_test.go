package simd

import (
	"math/rand/v2"
	"testing"
)

func TestEnvelopeKernels(t *testing.T) {
	againstTwin(t, 1e-6, func(random *rand.Rand) []float32 {
		var pieces []Cubic[float32]
		var n int32
		for range 1 + random.IntN(20) {
			c := randomValues[float32](random, 4)
			pieces = append(pieces, Cubic[float32]{n, 1 + random.Int32N(40), float32(random.IntN(2)) / 2, c[0], c[1] / 10, c[2] / 100, c[3] / 1000})
			n += pieces[len(pieces)-1].Length
		}
		curve, x := make([]float32, n+CubicOverrun), randomValues[float32](random, int(n))
		Cubics(curve, pieces)
		SubtractMean(x, curve, x)
		return x
	})
	againstTwin(t, 0, func(random *rand.Rand) (halves []float64) {
		x, masks := make([]float32, 2+random.IntN(250)), make([]uint64, 8)
		for i := range x {
			x[i] = float32(random.IntN(3))
		}
		Slopes(masks[:4], masks[4:], x)
		for _, mask := range masks {
			halves = append(halves, float64(mask>>32), float64(uint32(mask)))
		}
		return halves
	})
}
