package ica

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/gyrus/gyrus/nodes/internal/numeric/linalg"
	"github.com/gyrus/gyrus/nodes/internal/numeric/par"
	"github.com/gyrus/gyrus/nodes/internal/numeric/seeded"
	"github.com/gyrus/gyrus/nodes/internal/recording"
	"github.com/gyrus/gyrus/nodes/internal/testkit"
)

func TestFitRecoversSourcesFromRankDeficientMixtures(t *testing.T) {
	const length = 5000
	random, sources, rows := seeded.New(0), recording.NewRows(3, length), recording.NewRows(4, length)
	for i := range length {
		sources[0][i], sources[1][i], sources[2][i] = float32(3*(random.ExpFloat64()-1)), float32(2*math.Sqrt2*math.Sin(float64(i))), float32(math.Sqrt(12)*(random.Float64()-0.5))
	}
	mixing := []float64{1, 0.2, 0.1, 0.5, 1, -0.3, -0.2, 0.4, 1, 0.1, -0.6, 0.3}
	linalg.Mix(rows, mixing, sources)
	fit, err := Fit(par.Serial{}, rows, Options{Iterations: 200, Tolerance: 1e-6, Groups: make([]int, 4), Random: random})
	if err != nil || !fit.Converged || len(fit.Shares) != 3 {
		t.Fatalf("%+v, %v", fit, err)
	}
	for i, deviation := range []float64{3, 2, 1} {
		want := mat.Col(nil, i, mat.NewDense(4, 3, mixing))
		floats.Scale(deviation, want)
		testkit.Close(t, fmt.Sprint("pattern ", i), fit.Patterns.RawRowView(i), want, 0.08) // sampling error
	}
}
