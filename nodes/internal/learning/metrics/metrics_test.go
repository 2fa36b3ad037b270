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

// scikit-learn's roc_auc_score gives 1 for the first class and 0.75 for the second.
func TestAUCAveragesBothClassesThatAreLeftOfThree(t *testing.T) {
	probabilities := [][]float64{{0.6, 0.4, 0}, {0.5, 0.1, 0.4}, {0.1, 0.3, 0.6}, {0.2, 0.8, 0}}
	testkit.Close(t, "auc", []float64{AUC([]int{0, 0, 1, 1}, probabilities)}, []float64{0.875}, 1e-12)
}
