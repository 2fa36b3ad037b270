package linear

import (
	"fmt"
	"testing"

	"github.com/gyrus/gyrus/nodes/internal/numeric/par"
	"github.com/gyrus/gyrus/nodes/internal/testkit"
)

func TestProbabilitiesEqualScikitLearn(t *testing.T) {
	for i, c := range testkit.ReadJSON[[]struct {
		Rows    [][]float32
		Labels  []int
		Classes int
		Want    map[string][]float64
	}](t, "testdata/golden.json") {
		for name, want := range c.Want {
			var method string
			var amount float64
			if _, err := fmt.Sscan(name, &method, &amount); err != nil {
				t.Fatal(err)
			}
			train, converged := c.Rows[:len(c.Labels)], true
			model, err := LDA(train, c.Labels, c.Classes, amount)
			if method == "logistic" {
				model, converged, err = Logistic{C: 0.7, L1Ratio: amount, MaxIterations: 500}.Fit(par.Serial{}, train, c.Labels, c.Classes)
			}
			if err != nil || !converged {
				t.Fatalf("case %d, %s: converged %v, %v", i, name, converged, err)
			}
			got := make([]float64, len(want))
			for row, features := range c.Rows[len(train):] {
				model.Predict(got[row*c.Classes:][:c.Classes], features)
			}
			testkit.Close(t, fmt.Sprintf("case %d, %s", i, name), got, want, 1e-4)
		}
	}
}
