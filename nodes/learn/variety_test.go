package learn

import (
	"math"
	"testing"
)

func TestPixelSpreadIsTheRootOfTheMeanVariance(t *testing.T) {
	var spread pixelSpread
	if spread.add([]float32{0, 1}); !math.IsNaN(spread.deviation()) {
		t.Errorf("one image has the spread %g", spread.deviation())
	}
	spread.add([]float32{0.5, 1})
	spread.add([]float32{1, 1})
	// The pixels have the variances 0.25 and 0.
	if got := spread.deviation(); math.Abs(got-math.Sqrt(0.125)) > 1e-12 {
		t.Errorf("the spread is %g", got)
	}
}
