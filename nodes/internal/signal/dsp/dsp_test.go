package dsp

import (
	"fmt"
	"testing"

	"github.com/gyrus/gyrus/nodes/internal/numeric/par"
	"github.com/gyrus/gyrus/nodes/internal/testkit"
)

type golden struct {
	Filters []struct {
		Order, Length   int
		Low, High, Rate float64
		At              []int
		Want            []float64
	}
	Resampled []struct {
		Up, Down int
		Want     []float64
	}
}

func testSignal(length int) []float32 {
	signal := make([]float32, length)
	for n := range signal {
		signal[n] = float32(300 + n/100 + (n*n*7+n*13)%101)
	}
	return signal
}

func TestZeroPhaseEqualsSciPy(t *testing.T) {
	for _, c := range testkit.ReadJSON[golden](t, "testdata/golden.json").Filters {
		var dst, src [][]float32
		for range 21 { // a full group, a vector of four and a single row
			dst, src = append(dst, make([]float32, c.Length)), append(src, testSignal(c.Length))
		}
		if err := Butterworth(c.Order, c.Low, c.High, c.Rate).ZeroPhase(par.Serial{}, dst, src); err != nil {
			t.Fatal(err)
		}
		for _, row := range dst {
			var got []float32
			for _, at := range c.At {
				got = append(got, row[at])
			}
			testkit.Close(t, fmt.Sprintf("%g-%g Hz at %g Hz", c.Low, c.High, c.Rate), got, c.Want, 1e-5)
		}
	}
}

func TestZeroPhaseKeepsALevelInRowsShorterThanItsPadding(t *testing.T) {
	for length := 1; length < 6; length++ {
		level, got := []float32{7, 7, 7, 7, 7}[:length], make([]float32, length)
		if err := Butterworth(4, 0, 10, 100).ZeroPhase(par.Serial{}, [][]float32{got}, [][]float32{level}); err != nil {
			t.Fatal(err)
		}
		testkit.Close(t, "level", got, level, 1e-6)
	}
}

func TestResampleEqualsSciPy(t *testing.T) {
	for _, c := range testkit.ReadJSON[golden](t, "testdata/golden.json").Resampled {
		resampler := NewResampler(c.Up, c.Down)
		got := make([]float32, len(c.Want))
		resampler.Resample(got, testSignal(41))
		testkit.Close(t, fmt.Sprint(c.Up, "/", c.Down), got, c.Want, 1e-6)
	}
}

func TestARowInPiecesEqualsTheWholeRow(t *testing.T) {
	for _, length := range []int{100, 12_001, 50_000} {
		cascade, src := Butterworth(4, 2, 4, 250), testSignal(length)
		got, want := make([]float32, length), make([]float32, length)
		if err := cascade.ZeroPhase(par.Serial{}, [][]float32{want}, [][]float32{src}); err != nil {
			t.Fatal(err)
		}
		cascade.ZeroPhaseRow(got, src)
		testkit.Close(t, fmt.Sprint(length, " samples"), got, want, 1e-6)
	}
}
