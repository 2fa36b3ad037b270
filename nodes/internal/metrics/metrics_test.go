package metrics

import (
	"testing"

	"github.com/gyrus/gyrus/nodes/internal/testkit"
)

func TestScoresEqualScikitLearn(t *testing.T) {
	for _, c := range testkit.ReadJSON[[]struct {
		Labels        []int
		Probabilities [][]float64
		Want          []float64
	}](t, "testdata/golden.json") {
		s := NewConfusion(c.Labels, c.Probabilities, len(c.Probabilities[0])).Summary()
		testkit.Close(t, "scores", []float64{s.BalancedAccuracy, s.Kappa, AUC(c.Labels, c.Probabilities), AtLeast(s.Correct, s.Trials, s.Chance)}, c.Want, 1e-12)
	}
}
