package entropy

import (
	"math"
	"testing"

	"github.com/gyrus/gyrus/nodes/internal/numeric/par"
	"github.com/gyrus/gyrus/nodes/internal/numeric/seeded"
	"github.com/gyrus/gyrus/nodes/internal/testkit"
)

func TestValuesEqualThoseFromAKDTree(t *testing.T) {
	golden := testkit.ReadJSON[struct {
		Series    [][]float32
		Measures  [][]float64
		Pointwise []float64
		Filled    int
	}](t, "testdata/golden.json")
	for i, want := range golden.Measures {
		got, err := Measure(par.Serial{}, golden.Series[0], i+1, 0.25)
		if err != nil {
			t.Fatal(err)
		}
		testkit.Close(t, "measures", []float64{got.Sample, got.Approximate, got.Local}, want, 1e-12)
	}
	values, filling, err := Pointwise{M: 2, R: 0.25, IndexSize: 170}.Compute(par.Serial{}, golden.Series, []Period{{1, 20, 120}})
	if err != nil || filling != (Filling{166, 100, golden.Filled}) || golden.Filled == 0 {
		t.Fatal(filling, err)
	}
	testkit.Close(t, "pointwise", values[0], golden.Pointwise, 1e-6)
}

func TestWhiteNoise(t *testing.T) {
	random, noise := seeded.New(0), make([]float32, 30_000)
	for i := range noise {
		noise[i] = float32(random.NormFloat64())
	}
	got, err := Measure(par.Serial{}, noise, 2, 0.2)
	if want := -math.Log(math.Erf(0.1)); err != nil || math.Abs(got.Sample-want) > 0.02 {
		t.Errorf("sample entropy %g, want %g (%v)", got.Sample, want, err)
	}
	values, _, err := Pointwise{M: 2, R: 0.2, IndexSize: len(noise), SelfMatches: true}.Compute(par.Serial{}, [][]float32{noise}, []Period{{0, 2, len(noise)}})
	if mean, _ := Moments(values...); err != nil || math.Abs(mean-got.Approximate) > 1e-6 {
		t.Errorf("the points average %g, and ApEn is %g (%v)", mean, got.Approximate, err)
	}
}
