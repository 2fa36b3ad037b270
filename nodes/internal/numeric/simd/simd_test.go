package simd

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func randomProduct[T Float](t *testing.T, tolerance float64) {
	againstTwin(t, tolerance, func(random *rand.Rand) []T {
		m, n, k := 1+random.IntN(160), 1+random.IntN(100), 1+random.IntN(300)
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
				want[at] += a.Data[at/n*a.RowStride+i*a.ColStride] * b.Data[i*b.RowStride+at%n*b.ColStride]
			}
		}
		Gemm(Dense(got, m, n), a, b)
		closeIfFinite(t, "the plain product", got, want, tolerance)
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
	againstFusedTwin(t, 1e-6, func(random *rand.Rand) []float32 {
		rows, lanes := make([][]float32, 1+random.IntN(Width)), make([]Lanes, 1+random.IntN(30))
		for i := range rows {
			rows[i] = randomValues[float32](random, len(lanes)+2)
		}
		Interleave(lanes, rows, 1)
		sections, states := make([]Section, 1+random.IntN(5)), make([]SectionState, 5)
		for i := range sections {
			sections[i] = Section{random.Float64(), 0.4, 0.1, -random.Float64(), 0.3}
		}
		for range 2 { // the second starts from the states of the first
			Biquads(lanes, sections, states, random.IntN(2) == 0)
		}
		Deinterleave(rows, 1, lanes)
		return slices.Concat(rows...)
	})
}

func TestBiquadInFullPrecision(t *testing.T) {
	againstFusedTwin(t, 1e-13, func(random *rand.Rand) (results []float64) {
		lanes, state := make([]Lanes, 1+random.IntN(30)), SectionState{}
		for i := range lanes {
			lanes[i] = Lanes(randomValues[float64](random, Width))
		}
		Biquad(lanes, &Section{random.Float64(), 0.4, 0.1, -random.Float64(), 0.3}, &state, random.IntN(2) == 0)
		for _, sample := range append(lanes, state[:]...) {
			results = append(results, sample[:]...)
		}
		return results
	})
}

func TestCombine(t *testing.T) {
	againstTwin(t, 1e-13, func(random *rand.Rand) []float64 {
		n, count := random.IntN(150), random.IntN(20)
		dst := randomValues[float64](random, n+4) // the last must stay as they are
		Combine(dst[:n], randomValues[float64](random, count), randomValues[float64](random, count*(n+3)), n+3)
		AddProducts(dst[:n], 0.3, randomValues[float64](random, n), randomValues[float64](random, n))
		return dst
	})
}
