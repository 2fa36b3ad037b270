package simd

import (
	"math/rand/v2"
	"testing"
)

func TestRadix4Pass(t *testing.T) {
	againstTwin(t, 1e-14, func(random *rand.Rand) (values []float64) {
		stride := 1 + random.IntN(8)
		n := 4 * stride * (1 + random.IntN(5))
		draw := func() (z []complex128) {
			parts := randomValues[float64](random, 2*n)
			for i := range n {
				z = append(z, complex(parts[i], parts[n+i]))
			}
			return z
		}
		dst := make([]complex128, n)
		Radix4Pass(dst, draw(), draw(), stride)
		for _, z := range dst {
			values = append(values, real(z), imag(z))
		}
		return values
	})
}
