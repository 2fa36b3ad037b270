package simd

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gyrus/gyrus/nodes/internal/testkit"
)

func randomValues[T Float](random *rand.Rand, n int) []T {
	values := make([]T, n)
	for i := range values {
		values[i] = T(random.NormFloat64())
	}
	return values
}

// againstTwin runs a seeded computation with the vector kernels and without.
func againstTwin[T Float](t *testing.T, tolerance float64, compute func(random *rand.Rand) []T) {
	t.Helper()
	hasVectors, hasTiles := accelerated, tiled
	defer func() { accelerated, tiled = hasVectors, hasTiles }()
	for seed := range uint64(20) {
		accelerated, tiled = hasVectors, hasTiles
		fast := compute(rand.New(rand.NewPCG(seed, 0)))
		accelerated, tiled = false, false
		testkit.Close(t, t.Name(), fast, compute(rand.New(rand.NewPCG(seed, 0))), tolerance)
	}
}

func randomProduct[T Float](t *testing.T, tolerance float64) {
	againstTwin(t, tolerance, func(random *rand.Rand) []T {
		m, n, k := 1+random.IntN(160), 1+random.IntN(40), 1+random.IntN(300)
		a, b := Dense(randomValues[T](random, m*k), m, k), Dense(randomValues[T](random, k*n), k, n)
		if random.IntN(2) == 0 {
			a = Dense(a.Data, k, m).T()
		}
		if random.IntN(2) == 0 {
			b = Dense(b.Data, n, k).T()
		}
		got := randomValues[T](random, m*n)
		want := slices.Clone(got)
		for at := range want {
			for i := range k {
				want[at] += a.Slice(at/n, i, 1, 1).Data[0] * b.Slice(i, at%n, 1, 1).Data[0]
			}
		}
		Gemm(Dense(got, m, n), a, b)
		testkit.Close(t, "the plain product", got, want, tolerance)
		return got
	})
}

func TestGemm32(t *testing.T) { randomProduct[float32](t, 1e-5) }
func TestGemm64(t *testing.T) { randomProduct[float64](t, 1e-13) }

func TestMixedKernels(t *testing.T) {
	againstTwin(t, 1e-13, func(random *rand.Rand) []float64 {
		n := 1 + random.IntN(100)
		samples, weights := randomValues[float32](random, n), randomValues[float64](random, n)
		AddScaled(weights, 0.3, samples)
		return append(weights, Dot(samples, weights))
	})
}

func TestBiquadOnInterleavedRows(t *testing.T) {
	againstTwin(t, 1e-6, func(random *rand.Rand) []float32 {
		rows, lanes := make([][]float32, 1+random.IntN(Width)), make([]Lanes, 1+random.IntN(30))
		for i := range rows {
			rows[i] = randomValues[float32](random, len(lanes)+2)
		}
		Interleave(lanes, rows, 1)
		Biquad(lanes, &Section{0.2, 0.4, 0.1, -0.5, 0.3}, &SectionState{}, random.IntN(2) == 0)
		Deinterleave(rows, 1, lanes)
		return slices.Concat(rows...)
	})
}

func TestCombine(t *testing.T) {
	againstTwin(t, 1e-13, func(random *rand.Rand) []float64 {
		n, count := random.IntN(100), random.IntN(20)
		dst := randomValues[float64](random, n+4) // the last must stay as they are
		Combine(dst[:n], randomValues[float64](random, count), randomValues[float64](random, count*(n+3)), n+3)
		AddProducts(dst[:n], 0.3, randomValues[float64](random, n), randomValues[float64](random, n))
		return dst
	})
}
