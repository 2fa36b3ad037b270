package linalg

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/gyrus/gyrus/nodes/internal/testkit"
)

func TestSpectrumAgreesWithGonum(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	var s Spectrum
	for round := range 300 {
		n, unit := 1+random.IntN(40), math.Pow(10, float64(random.IntN(60)-40))
		x := mat.NewDense(n, 1+random.IntN(2*n), nil) // often of reduced rank
		x.Apply(func(i, j int, _ float64) float64 {
			if round%3 == 0 { // sparse, with repeated values
				return unit * float64(random.IntN(n+1)/n+max(0, 1-i-j))
			}
			return unit * random.NormFloat64() * math.Pow(0.5, float64(i*(round%3-1)))
		}, x)
		a := Mul(x, x.T())
		want, _, _ := Eigen(a)
		work := slices.Clone(a.RawMatrix().Data)
		if err := s.Decompose(work, n); err != nil {
			t.Fatal(err)
		}
		testkit.Close(t, "values", slices.Sorted(slices.Values(s.Values)), want, 1e-13)
		for i, value := range s.Values {
			s.Values[i] = value * value
		}
		s.Compose(work)
		testkit.Close(t, "the square", work, Mul(a, a).RawMatrix().Data, 1e-12)
	}
	if s.Decompose([]float64{1, math.NaN(), math.NaN(), 1}, 2) == nil {
		t.Error("NaN was decomposed")
	}
}

func TestQuickEigenAgreesWithEigen(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 0))
	for n := 1; n < 70; n += 7 {
		x := mat.NewDense(n, 2*n, nil)
		x.Apply(func(int, int, float64) float64 { return random.NormFloat64() }, x)
		wantValues, wantVectors, _ := Eigen(Mul(x, x.T()))
		values, vectors, _ := QuickEigen(Mul(x, x.T()))
		testkit.Close(t, "values", values, wantValues, 1e-13)
		testkit.Close(t, "vectors", vectors.RawMatrix().Data, wantVectors.RawMatrix().Data, 1e-10)
	}
}
