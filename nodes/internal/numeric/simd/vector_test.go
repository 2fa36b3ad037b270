package simd

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gyrus/gyrus/nodes/internal/testkit"
)

func TestElementwiseKernels(t *testing.T) {
	for name, kernel := range map[string]func(dst, a, b, c []float32){
		"Add":             func(dst, a, b, _ []float32) { Add(dst, a, b) },
		"Sub":             func(dst, a, b, _ []float32) { Sub(dst, a, b) },
		"Mul":             func(dst, a, b, _ []float32) { Mul(dst, a, b) },
		"Max":             func(dst, a, b, _ []float32) { Max(dst, a, b) },
		"MulAdd":          MulAdd,
		"Blend":           Blend,
		"Scale":           func(dst, a, _, _ []float32) { Scale(dst, a, 0.3) },
		"ScaleAdd":        func(dst, a, b, _ []float32) { ScaleAdd(dst, a, b, 0.3) },
		"Leaky":           func(dst, a, _, _ []float32) { Leaky(dst, a, 0.2) },
		"ELU":             func(dst, a, _, _ []float32) { ELU(dst, a) },
		"Sigmoid":         func(dst, a, _, _ []float32) { Sigmoid(dst, a) },
		"Tanh":            func(dst, a, _, _ []float32) { Tanh(dst, a) },
		"LeakyGradient":   func(dst, a, b, _ []float32) { LeakyGradient(dst, a, b, 0.2) },
		"ELUGradient":     func(dst, a, b, _ []float32) { ELUGradient(dst, a, b) },
		"SigmoidGradient": func(dst, a, b, _ []float32) { SigmoidGradient(dst, a, b) },
		"TanhGradient":    func(dst, a, b, _ []float32) { TanhGradient(dst, a, b) },
		"Drop":            func(dst, a, _, _ []float32) { Drop(dst, a, 0.4, 0x123456789abcdef) },
		"Adam":            func(dst, a, b, c []float32) { Mul(c, c, c); Adam(dst, a, b, c, &AdamStep{0.1, 0.01, 0.5, 1e-3}) },
		"SumProducts": func(dst, a, b, _ []float32) {
			n := len(dst) / 2
			SumProducts(dst[:n], Strip{a, 0, 1}, Strip{b, n, -1}, n)
		},
	} {
		t.Run(name, func(t *testing.T) {
			againstFusedTwin(t, 1e-6, func(random *rand.Rand) []float32 {
				// The kernels must leave the values between the vectors alone.
				n := random.IntN(130)
				all := randomValues[float32](random, 4*(n+8))
				kernel(all[:n], all[n+8:][:n], all[2*(n+8):][:n], all[3*(n+8):][:n])
				return all
			})
		})
	}
}

func TestActivationsSaturateAndKeepNaN(t *testing.T) {
	x, y := []float32{-1e30, 1e30, float32(math.NaN())}, make([]float32, 3)
	for _, c := range []struct {
		kernel func(dst, x []float32)
		want   []float32
	}{{Sigmoid, []float32{0, 1}}, {Tanh, []float32{-1, 1}}, {ELU, []float32{-1, 1e30}}} {
		if c.kernel(y, x); math.Abs(float64(y[0]-c.want[0])) > 1e-30 || y[1] != c.want[1] || !math.IsNaN(float64(y[2])) {
			t.Errorf("got %v, want %v and NaN", y, c.want)
		}
	}
}

// Of all float32, these have an exponential closest to halfway between two others.
func TestActivationsWhereRoundingIsHardest(t *testing.T) {
	hardest := []float32{0x1.fdff02p-17, 0x1.8d7cb6p-12, 0x1.036492p+01, 0x1.62b666p+01, -0x1p-25, -0x1.c1c4b8p-10, -0x1.e1dbe2p-08, -0x1.d2259ap+03}
	againstFusedTwin(t, 1e-6, func(random *rand.Rand) (results []float32) {
		x := slices.Clone(hardest)
		for range 200 {
			x = append(x, 240*random.Float32()-120)
		}
		for i, kernel := range []func(dst, x []float32){ELU, Sigmoid, Tanh} {
			y := make([]float32, len(x))
			Scale(y, x, []float32{1, -1, -0.5}[i]) // so that the kernel takes exp(x)
			kernel(y, y)
			results = append(results, y...)
		}
		return results
	})
}

func TestDropKeepsTheMean(t *testing.T) {
	values, sum := slices.Repeat([]float32{1}, 100_000), 0.0
	Drop(values, values, 0.3, 7)
	for _, value := range values {
		sum += float64(value)
	}
	testkit.Close(t, "sum", []float64{sum}, []float64{100_000}, 0.01)
}

func TestIndexedProduct(t *testing.T) {
	againstTwin(t, 1e-5, func(random *rand.Rand) []float32 {
		m, n, k := 1+random.IntN(160), 1+random.IntN(100), 1+random.IntN(400)
		if random.IntN(2) == 0 {
			n = 4 + 4*random.IntN(6) // for the narrow tiles
		}
		a, b := Indexed{randomValues[float32](random, m*k), Offsets(m, k), Offsets(k, 1)}, Dense(randomValues[float32](random, k*n), k, n)
		if random.IntN(2) == 0 {
			a.Rows, a.Cols = Offsets(m, 1), Offsets(k, m)
			a.Rows[0], a.Rows[m-1] = a.Rows[m-1], a.Rows[0]
		}
		if random.IntN(2) == 0 {
			b = Dense(b.Data, n, k).T()
		}
		c, mode := Target{randomValues[float32](random, m*n), Offsets(m, n)}, Mode(random.IntN(2) == 0)
		want := make([]float32, m*n)
		if mode == Accumulate {
			c.Rows = Offsets(m, 1+random.IntN(n))
			copy(want, c.Data)
		}
		for at := range m * n {
			for i, col := range a.Cols {
				want[int(c.Rows[at/n])+at%n] += a.Data[a.Rows[at/n]+col] * b.Data[i*b.RowStride+at%n*b.ColStride]
			}
		}
		Product(c, a, b, mode)
		closeIfFinite(t, "the plain product", c.Data, want, 1e-5)
		return c.Data
	})
}

func BenchmarkProducts(b *testing.B) {
	const n = 1024
	random := rand.New(rand.NewPCG(1, 0))
	x, y, z := Dense(randomValues[float32](random, n*n), n, n), Dense(randomValues[float32](random, n*n), n, n), make([]float32, n*n)
	indexed := Indexed{x.Data, Offsets(n, n), Offsets(n, 1)}
	for name, multiply := range map[string]func(){
		"Gemm":       func() { Gemm(Dense(z, n, n), x, y) },
		"Product":    func() { Product(Target{z, indexed.Rows}, indexed, y, Overwrite) },
		"Transposed": func() { Product(Target{z, indexed.Rows}, indexed.T(), y.T(), Overwrite) },
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				multiply()
			}
			b.ReportMetric(2*n*n*n*float64(b.N)/float64(b.Elapsed().Nanoseconds()), "GFLOPS")
		})
	}
}
