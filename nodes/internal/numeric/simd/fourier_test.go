package simd

import (
	"math/rand/v2"
	"testing"
)

func TestFourierKernels(t *testing.T) {
	againstTwin(t, 1e-6, func(random *rand.Rand) (values []float32) {
		const n = 64
		x, y, factors, from := make([]Complexes, n), make([]Complexes, n), make([]complex64, n), make([]int32, n)
		for k, parts := range randomRows(random, n, 2*FourierLanes) {
			factors[k], from[k] = complex(random.Float32(), random.Float32()), random.Int32N(n)
			x[k] = Complexes{[FourierLanes]float32(parts), [FourierLanes]float32(parts[FourierLanes:])}
		}
		GatherProducts(y, x, from, factors)
		for _, half := range []int{1, 4, 8} {
			Butterflies(y, factors[:half])
		}
		for _, z := range y {
			values = append(append(values, z.Re[:]...), z.Im[:]...)
		}
		return values
	})
}
