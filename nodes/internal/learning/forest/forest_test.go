package forest

import (
	"math/rand/v2"
	"testing"

	"github.com/gyrus/gyrus/nodes/internal/numeric/par"
	"github.com/gyrus/gyrus/nodes/internal/numeric/seeded"
	"github.com/gyrus/gyrus/nodes/internal/testkit"
)

func TestTreesAndForestsEqualScikitLearns(t *testing.T) {
	golden := testkit.ReadJSON[struct {
		Rows                  [][]float32
		Labels                []int
		Weights, Tree, Forest []float64
	}](t, "testdata/golden.json")
	predict := func(s Settings, weights []float64) []float64 {
		s.Random = func(tree int) *rand.Rand { return seeded.New(tree) }
		trees, err := s.Grow(par.Serial{}, golden.Rows[:120], golden.Labels, weights, 3)
		if err != nil {
			t.Fatal(err)
		}
		all := make([]float64, 3*15)
		for i, row := range golden.Rows[120:] {
			Predict(all[3*i:][:3], trees, row)
		}
		return all
	}
	testkit.Close(t, "tree", predict(Settings{Trees: 1, Candidates: 5, MaxDepth: 3, MinLeaf: 6}, golden.Weights), golden.Tree, 1e-12)
	// The draws differ, so each share has a standard error of up to 0.5/√4000 = 0.008.
	testkit.Close(t, "forest", predict(Settings{Trees: 5000, Candidates: 2, MinLeaf: 1, Bootstrap: true}, nil), golden.Forest, 0.03)
}
