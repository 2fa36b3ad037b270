package features

import (
	"testing"

	"github.com/gyrus/gyrus/nodes/data"
)

func TestPeaksSearchFromTheNearestSample(t *testing.T) {
	for limits, want := range map[[2]float64][2]int{{0.1, 0.3}: {1, 3}, {0.12, 0.32}: {1, 3}, {0.08, 0.28}: {1, 3}, {0.16, 0.36}: {2, 4}} {
		s := search{others: []data.Axis{{Name: "time", Values: []float64{0, 0.1, 0.2, 0.3, 0.4}}}}
		if _, got, err := s.span("time", "from", &limits[0], &limits[1]); got != want || err != nil {
			t.Errorf("%v s gives the samples %v, %v", limits, got, err)
		}
	}
}
