package linalg

import (
	"errors"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/gyrus/gyrus/nodes/internal/testkit"
)

func TestLDLAgreesWithGonum(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	var f LDL
	for _, n := range []int{70, 1, 2, 5, 32, 33, 101, 7} {
		x := mat.NewDense(n, n+5, nil)
		x.Apply(func(int, int, float64) float64 { return random.NormFloat64() }, x)
		a, b := Mul(x, x.T()), mat.Col(nil, 0, x)
		var inverse, solved mat.Dense
		if err := errors.Join(inverse.Inverse(a), solved.Solve(a, x.ColView(0)), f.Factorise(a.RawMatrix().Data, n)); err != nil {
			t.Fatal(err)
		}
		logDet, _ := mat.LogDet(a)
		testkit.Close(t, "inverse", f.Inverse(), inverse.RawMatrix().Data, 1e-10)
		f.Solve(b)
		testkit.Close(t, "solution", b, solved.RawMatrix().Data, 1e-10)
		testkit.Close(t, "log determinant", []float64{f.LogDet()}, []float64{logDet}, 1e-12)
	}
	if err := f.Factorise([]float64{1, 1, 1, 1}, 2); !errors.Is(err, ErrSingular) {
		t.Errorf("a singular matrix gave %v", err)
	}
}
