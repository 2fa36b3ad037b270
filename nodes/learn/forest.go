package learn

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/learning/forest"
	"github.com/gyrus/gyrus/nodes/internal/numeric/seeded"
)

func init() { engine.RegisterPart[*forestClassifier]("forest classifier") }

type randomForest struct {
	Trees      int  `arg:"trees" default:"100" min:"1" max:"100000" doc:"Number of trees."`
	Candidates int  `arg:"candidates,optional" min:"1" doc:"Features tried at each split; by default the square root of their number."`
	MaxDepth   int  `arg:"max_depth,optional" min:"1" doc:"Most splits from the root to a leaf; no limit by default."`
	MinLeaf    int  `arg:"min_leaf" default:"1" min:"1" doc:"Fewest trials in a leaf."`
	Bootstrap  bool `arg:"bootstrap" default:"true" doc:"Grow each tree on trials drawn with replacement."`
}

func (f *randomForest) fit(_ context.Context, env *engine.Env, job task) (fitted, error) {
	trees, err := forest.Settings{
		Trees: f.Trees, Candidates: cmp.Or(f.Candidates, int(math.Sqrt(float64(job.train.Size())))), MaxDepth: f.MaxDepth, MinLeaf: f.MinLeaf, Bootstrap: f.Bootstrap,
		Random: func(tree int) *rand.Rand { return seeded.New(job.seed, "forest", job.train.Trials[0].ID(), tree) },
	}.Grow(env, job.train.All(), job.labels, job.weights, len(job.classes))
	return fitted{name: "forest", classifier: &forestClassifier{len(job.classes), trees}}, err
}

type forestClassifier struct {
	Classes int
	Trees   []forest.Tree
}

func (c *forestClassifier) Probabilities(env *engine.Env, trials *data.Epochs) ([][]float64, error) {
	return predictEach(env, trials, c.Classes, func(dst []float64, features []float32) {
		if forest.Predict(dst, c.Trees, features); slices.ContainsFunc(features, func(v float32) bool { return math.IsNaN(float64(v)) }) {
			dst[0] = math.NaN() // a tree would quietly take it for a large value
		}
	})
}
