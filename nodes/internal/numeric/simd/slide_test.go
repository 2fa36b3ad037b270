package simd

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestSlideProductsHasTheBytesOfSumProducts(t *testing.T) {
	againstTwin(t, 1e-5, func(random *rand.Rand) (values []float32) {
		for _, lanes := range []int{3, 8, 16, 24, 40} {
			sums, count := 1+random.IntN(20), 1+random.IntN(9)
			x, w := Strip{randomValues[float32](random, (sums+count-1)*lanes), 0, lanes}, Strip{randomValues[float32](random, count*lanes), 0, lanes}
			if random.IntN(2) == 0 {
				x.At, x.Stride = (count-1)*lanes, -lanes
			}
			got := randomValues[float32](random, sums*lanes)
			want := slices.Clone(got)
			SlideProducts(got, lanes, x, w, count)
			for sum := range slices.Chunk(want, lanes) {
				SumProducts(sum, x, w, count)
				x.At += lanes
			}
			sameBytes(t, 0, got, want)
			values = append(values, got...)
		}
		return values
	})
}
