package emd

import (
	"encoding/binary"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/gyrus/gyrus/nodes/internal/numeric/par"
	"github.com/gyrus/gyrus/nodes/internal/numeric/seeded"
	"github.com/gyrus/gyrus/nodes/internal/recording"
	"github.com/gyrus/gyrus/nodes/internal/testkit"
)

func plain(t testing.TB, series []float32, modes, sifts int) [][]float32 {
	return decompose(t, series, modes, Ensemble{Members: 1, Sifts: sifts})
}

func decompose(t testing.TB, series []float32, modes int, e Ensemble) [][]float32 {
	e.Random = func(member int) *rand.Rand { return seeded.New(member) }
	dst := recording.NewRows(modes+1, len(series))
	if err := e.Decompose(par.Serial{}, dst, series); err != nil {
		t.Fatal(err)
	}
	return dst
}

func TestModesEqualThoseFromSciPySplines(t *testing.T) {
	for _, c := range testkit.ReadJSON[[]struct{ Series, Want []float32 }](t, "testdata/golden.json") {
		testkit.Close(t, "float64", slices.Concat(plain(t, c.Series, 2, 3)...), c.Want, 1e-6)
		testkit.Close(t, "float32", slices.Concat(decompose(t, c.Series, 2, Ensemble{Members: 11, Sifts: 3, Noise: 1e-30})...), c.Want, 1e-5)
	}
}

func readDoubles(t *testing.T, name string, n int) []float64 {
	content, err := os.ReadFile(testkit.Shared(t, "reference/"+name))
	values := make([]float64, n)
	if err == nil {
		_, err = binary.Decode(content[len(content)-8*n:], binary.LittleEndian, values)
	}
	if err != nil {
		t.Fatal(err)
	}
	return values
}

func TestModesEqualLibeemd(t *testing.T) {
	input, want := readDoubles(t, "emd_input.npy", 4096), readDoubles(t, "emd_libeemd.npy", 6*4096)
	series := make([]float32, len(input))
	for i, value := range input {
		series[i] = float32(value)
	}
	sortedErrors := func(noise float64) (errors []float64) {
		for i, got := range slices.Concat(decompose(t, series, 5, Ensemble{Members: 1, Sifts: 10, Noise: noise})...) {
			errors = append(errors, math.Abs(float64(got)-want[i]))
		}
		floats.Scale(1/stat.StdDev(input, nil), errors)
		slices.Sort(errors)
		return errors
	}
	// Float32 may move an extremum by a sample, and the modes around it.
	worst, typical := sortedErrors(0)[len(want)-1], sortedErrors(1e-30)[len(want)/2]
	if t.Logf("off by %.2g of the deviation, and in float32 by a median of %.2g", worst, typical); !(worst < 1e-4 && typical < 1e-6) {
		t.Fail()
	}
}

func TestSeriesWithoutExtremaAreAllRemainder(t *testing.T) {
	for _, series := range [][]float32{{3}, {3, 3, 3, 3}, {1, 2}, {1, 2, 3, 4, 5}} {
		testkit.Close(t, "remainder", plain(t, series, 2, 10)[2], series, 1e-6)
	}
	if err := (Ensemble{Members: 1}).Decompose(par.Serial{}, recording.NewRows(2, 2), []float32{1, float32(math.NaN())}); err == nil {
		t.Error("NaN was accepted")
	}
}

// backward runs loops from the end, so that no team finishes in its turn.
type backward struct{ par.Serial }

func (backward) Parallel(n int, body func(worker, i int) error) error {
	return par.Serial{}.Parallel(n, func(worker, i int) error { return body(worker, n-1-i) })
}

func TestEnsembleIsTheMeanOfItsMembersInAnyOrder(t *testing.T) {
	const members, modes = 19, 3
	random, series := seeded.New(0), make([]float32, 3000)
	for i := range series {
		series[i] = float32(random.NormFloat64())
	}
	e := Ensemble{Members: members, Sifts: 4, Noise: 0.2, Random: func(member int) *rand.Rand { return seeded.New(member) }}
	got, mean := recording.NewRows(modes+1, len(series)), make([]float32, (modes+1)*len(series))
	if err := e.Decompose(backward{}, got, series); err != nil {
		t.Fatal(err)
	}
	testkit.Close(t, "in order", slices.Concat(got...), slices.Concat(decompose(t, series, modes, e)...), 0)
	for member := range members {
		own := recording.NewRows(modes+1, len(series))
		e.Members, e.Random = 1, func(int) *rand.Rand { return seeded.New(member) }
		if err := e.Decompose(par.Serial{}, own, series); err != nil {
			t.Fatal(err)
		}
		for i, value := range slices.Concat(own...) {
			mean[i] += value / members
		}
	}
	testkit.Close(t, "one by one", slices.Concat(got...), mean, 1e-6)
}

func BenchmarkSift(b *testing.B) {
	random, series := seeded.New(0), make([]float32, 480_000)
	for i := range series {
		series[i] = float32(random.NormFloat64())
	}
	for b.Loop() {
		decompose(b, series, 5, Ensemble{Members: 16, Sifts: 10, Noise: 0.2})
	}
	b.ReportMetric(float64(b.Elapsed())/float64(b.N*16*50*len(series)), "ns/sample/sift")
}
