package simd

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func randomRows(random *rand.Rand, rows, length int) [][]float32 {
	return slices.Collect(slices.Chunk(randomValues[float32](random, rows*length), length))
}

func TestScatter(t *testing.T) {
	againstTwin(t, 1e-13, func(random *rand.Rand) []float64 {
		rows := randomRows(random, 1+random.IntN(30), 1+random.IntN(1200))
		var want []float64
		for _, a := range rows {
			for _, b := range rows {
				sum := 0.0
				for i := range a {
					sum += float64(a[i]) * float64(b[i])
				}
				want = append(want, sum)
			}
		}
		got := Scatter(rows)
		closeIfFinite(t, "the plain sums", got, want, 1e-13)
		return got
	})
}

func TestMixFourHasTheBitsOfAddScaled(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 20 {
		src := randomRows(random, 1+random.IntN(30), 1+random.IntN(200))
		dst, weights := randomRows(random, MixRows, len(src[0])), randomValues[float64](random, MixRows*len(src))
		done := MixFour(dst, weights, src)
		for i, row := range dst {
			sums := make([]float64, len(row))
			for j, samples := range src {
				AddScaled(sums, weights[i*len(src)+j], samples)
			}
			if !slices.EqualFunc(row[:done], sums[:wholeBlocks(len(row))], func(got float32, want float64) bool { return got == float32(want) }) {
				t.Fatalf("row %d of %d x %d differs", i, len(src), len(row))
			}
		}
	}
}

func TestMixFour(t *testing.T) {
	againstTwin(t, 1e-6, func(random *rand.Rand) []float32 {
		src := randomRows(random, 1+random.IntN(30), 1+random.IntN(200))
		dst, weights := randomRows(random, MixRows, len(src[0])), randomValues[float64](random, MixRows*len(src))
		for at := MixFour(dst, weights, src); at < len(src[0]); at++ {
			for i, row := range dst {
				sum := 0.0
				for j, samples := range src {
					sum += weights[i*len(src)+j] * float64(samples[at])
				}
				row[at] = float32(sum)
			}
		}
		return slices.Concat(dst...)
	})
}

func TestRotateAndSubtractProducts(t *testing.T) {
	againstTwin(t, 1e-15, func(random *rand.Rand) []float64 {
		n := 1 + random.IntN(30)
		x, y, z := randomValues[float64](random, n), randomValues[float64](random, n), randomValues[float64](random, n)
		Rotate(x, y, 0.6, 0.8)
		SubtractProducts(z, 0.3, x, -2, y)
		return slices.Concat(x, y, z)
	})
}
