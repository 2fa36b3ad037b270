package simd

import (
	"bytes"
	"encoding/binary"
	"math"
	"math/rand/v2"
	"runtime"
	"testing"

	"github.com/gyrus/gyrus/nodes/internal/testkit"
)

// oddities makes randomValues put in values that are not ordinary numbers.
var oddities bool

// randomValues gives a slice that starts anywhere within a cache line.
func randomValues[T Float](random *rand.Rand, n int) []T {
	skip := random.IntN(16)
	values := make([]T, skip+n)[skip:]
	for i := range values {
		values[i] = T(random.NormFloat64())
	}
	odd := []float64{math.NaN(), -math.NaN(), math.Inf(1), math.Inf(-1), 0, math.Copysign(0, -1), 1e-40, -1e-310, 3e38}
	for i := 0; oddities && i < min(n, 12); i++ {
		values[random.IntN(n)] = T(odd[random.IntN(len(odd))])
	}
	return values
}

func closeIfFinite[T Float](t *testing.T, what string, got, want []T, tolerance float64) {
	t.Helper()
	if !oddities {
		testkit.Close(t, what, got, want, tolerance)
	}
}

// againstTwin runs a seeded computation at each level that the processor has.
// The portable twins must come close, and AVX-512 must give the bytes of AVX2.
func againstTwin[T Float](t *testing.T, tolerance float64, compute func(random *rand.Rand) []T) {
	t.Helper()
	hasVectors, hasEither, hasWide := accelerated, vectorized, wide
	defer func() { accelerated, vectorized, wide, oddities = hasVectors, hasEither, hasWide, false }()
	for seed := range uint64(40) {
		run := func(fast, widest bool) []T {
			accelerated, vectorized, wide, oddities = hasVectors && fast, hasEither && fast, widest, seed >= 20
			return compute(rand.New(rand.NewPCG(seed, 0)))
		}
		fast := run(true, false)
		if hasWide {
			sameBytes(t, seed, run(true, true), fast)
		}
		if !oddities {
			testkit.Close(t, t.Name(), fast, run(false, false), tolerance)
		}
	}
}

// againstFusedTwin also holds NEON to the bytes of the twin.
func againstFusedTwin[T Float](t *testing.T, tolerance float64, compute func(random *rand.Rand) []T) {
	t.Helper()
	if againstTwin(t, tolerance, compute); runtime.GOARCH != "arm64" {
		return
	}
	defer func() { vectorized, oddities = true, false }()
	for seed := range uint64(40) {
		run := func(fast bool) []T {
			vectorized, oddities = fast, seed >= 20
			return compute(rand.New(rand.NewPCG(seed, 0)))
		}
		sameBytes(t, seed, run(true), run(false))
	}
}

func sameBytes[T Float](t *testing.T, seed uint64, got, want []T) {
	t.Helper()
	for i := range want {
		a, _ := binary.Append(nil, binary.BigEndian, got[i])
		b, _ := binary.Append(nil, binary.BigEndian, want[i])
		if !bytes.Equal(a, b) {
			t.Fatalf("seed %d, value %d of %d: the wider kernel gives %v (%x) and the other %v (%x)", seed, i, len(want), got[i], a, want[i], b)
		}
	}
}
