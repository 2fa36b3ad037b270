package emd

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/gyrus/gyrus/nodes/internal/numeric/seeded"
	"github.com/gyrus/gyrus/nodes/internal/numeric/simd"
)

// The error is weighed by the spans beside a knot, as it is in the curve.
func TestReductionEqualsElimination(t *testing.T) {
	spacings := map[string]func(random *rand.Rand, knot int) int32{
		"even":        func(*rand.Rand, int) int32 { return 4 },
		"random":      func(random *rand.Rand, _ int) int32 { return 4 + random.Int32N(40) },
		"alternating": func(_ *rand.Rand, knot int) int32 { return 4 + int32(knot%2)*2000 },
		"doubling":    func(_ *rand.Rand, knot int) int32 { return 4 << (knot % 17) },
		"halving":     func(_ *rand.Rand, knot int) int32 { return 4 << (16 - knot%17) },
	}
	sizes := []int{4, 5, 13, 17, 33, 5000}
	for n := simd.EquationRows - 34; n < simd.EquationRows; n++ { // the last knots straddle two blocks
		sizes = append(sizes, n)
	}
	var s spline[float32]
	var equations simd.Equations
	for name, spacing := range spacings {
		for _, n := range sizes {
			random := seeded.New(n)
			got := simd.Envelope[float32]{At: make([]int32, n, n+32), Y: make([]float32, n, n+32), C: make([]float32, n)}
			for i := 1; i < n; i++ {
				got.At[i], got.Y[i] = got.At[i-1]+spacing(random, i), float32(random.NormFloat64())
			}
			want := got
			want.C = make([]float32, n)
			reduce(&equations, &got)
			s.eliminate(&want)
			var worst, largest float64
			for i := range n {
				span := float64(max(width(&got, max(i-1, 0)), width(&got, min(i, n-2))))
				worst = max(worst, math.Abs(float64(got.C[i]-want.C[i]))*span*span)
				largest = max(largest, math.Abs(float64(want.C[i]))*span*span)
			}
			if !(worst < 2e-6*largest) {
				t.Errorf("%d knots, %s: off by %.2g of the largest bend", n, name, worst/largest)
			}
		}
	}
}
