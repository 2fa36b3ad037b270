package simd

import (
	"math/rand/v2"
	"testing"

	"github.com/gyrus/gyrus/nodes/internal/testkit"
)

func TestFourierKernelsEqualTheirTwins(t *testing.T) {
	defer func(was bool) { accelerated = was }(accelerated)
	var results [2][]float32
	for i, fast := range []bool{accelerated, false} {
		accelerated = fast
		random, x, y, factors, from := rand.New(rand.NewPCG(1, 1)), make([]Complexes, 16), make([]Complexes, 16), make([]complex64, 16), make([]int32, 16)
		for k := range x {
			factors[k], from[k] = complex(random.Float32(), random.Float32()), random.Int32N(16)
			for lane := range FourierLanes {
				x[k].Re[lane], x[k].Im[lane] = random.Float32(), random.Float32()
			}
		}
		GatherProducts(y, x, from, factors)
		for _, half := range []int{1, 4, 8} {
			Butterflies(y, factors[:half])
		}
		for _, z := range y {
			results[i] = append(append(results[i], z.Re[:]...), z.Im[:]...)
		}
	}
	testkit.Close(t, "values", results[0], results[1], 1e-6)
}
