// Package forest grows random forests (Breiman 2001) with Gini splits, as
// scikit-learn does.
package forest

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/gyrus/gyrus/nodes/internal/numeric/linalg"
	"github.com/gyrus/gyrus/nodes/internal/numeric/par"
)

// Tree is stored in caches. Node i is a leaf if Features[i] is negative, and
// Next[i] is then its row of Shares. Otherwise values up to Thresholds[i] go to
// node i+1, and the others to node Next[i].
type Tree struct {
	Features, Next []int32
	Thresholds     []float64
	Shares         []float64
}

// Predict fills dst with each class's share, averaged over the trees.
func Predict(dst []float64, trees []Tree, features []float32) {
	clear(dst)
	for _, tree := range trees {
		node := int32(0)
		for tree.Features[node] >= 0 {
			if float64(features[tree.Features[node]]) <= tree.Thresholds[node] {
				node++
			} else {
				node = tree.Next[node]
			}
		}
		for class, share := range tree.Shares[int(tree.Next[node])*len(dst):][:len(dst)] {
			dst[class] += share / float64(len(trees))
		}
	}
}

// Settings says how to grow a forest.
type Settings struct {
	Trees int
	// Candidates is the number of features tried at each split.
	Candidates int
	// MaxDepth is 0 for no limit.
	MaxDepth, MinLeaf int
	Bootstrap         bool
	// Random gives a tree's generator.
	Random func(tree int) *rand.Rand
}

// Grow fits a forest. Weights may be nil.
func (s Settings) Grow(run par.Runner, rows [][]float32, labels []int, weights []float64, classes int) ([]Tree, error) {
	if slices.ContainsFunc(rows, func(row []float32) bool {
		return slices.ContainsFunc(row, func(v float32) bool { return math.IsNaN(float64(v)) })
	}) {
		return nil, linalg.ErrNotFinite
	}
	trees := make([]Tree, s.Trees)
	return trees, run.Parallel(s.Trees, func(_, i int) error {
		g := &grower{Settings: s, rows: rows, classes: classes, random: s.Random(i), order: make([]int, len(rows[0]))}
		for feature := range g.order {
			g.order[feature] = feature
		}
		draws := make([]float64, len(rows))
		for row := range rows {
			if s.Bootstrap {
				row = g.random.IntN(len(rows))
			}
			draws[row]++
		}
		var members []member
		for row, weight := range draws {
			if weights != nil {
				weight *= weights[row]
			}
			if weight > 0 {
				members = append(members, member{row: int32(row), label: int32(labels[row]), weight: weight})
			}
		}
		g.grow(members, 0)
		trees[i] = g.tree
		return nil
	})
}

type member struct {
	value      float32
	row, label int32
	weight     float64
}

type grower struct {
	Settings
	rows    [][]float32
	classes int
	random  *rand.Rand
	order   []int // of the features, shuffled as far as they are drawn
	tree    Tree
}

func (g *grower) grow(members []member, depth int) {
	totals, total := make([]float64, g.classes), 0.0
	for _, m := range members {
		totals[m.label] += m.weight
		total += m.weight
	}
	feature, threshold := -1, 0.0
	if (g.MaxDepth == 0 || depth < g.MaxDepth) && slices.ContainsFunc(members, func(m member) bool { return m.label != members[0].label }) {
		feature, threshold = g.bestSplit(members, totals, total)
	}
	t, node := &g.tree, len(g.tree.Features)
	t.Features, t.Thresholds, t.Next = append(t.Features, int32(feature)), append(t.Thresholds, threshold), append(t.Next, int32(len(t.Shares)/g.classes))
	if feature < 0 {
		for _, weight := range totals {
			t.Shares = append(t.Shares, weight/total)
		}
		return
	}
	left := 0
	for i, m := range members {
		if float64(g.rows[m.row][feature]) <= threshold {
			members[i], members[left], left = members[left], m, left+1
		}
	}
	g.grow(members[:left], depth+1)
	t.Next[node] = int32(len(t.Features))
	g.grow(members[left:], depth+1)
}

// bestSplit gives the feature -1 if there is no split. A feature that is
// constant here does not count as a candidate.
func (g *grower) bestSplit(members []member, totals []float64, total float64) (feature int, threshold float64) {
	feature, best, left := -1, 0.0, make([]float64, g.classes)
	for drawn, tried := 0, 0; drawn < len(g.order) && tried < g.Candidates; drawn++ {
		swap := drawn + g.random.IntN(len(g.order)-drawn)
		g.order[drawn], g.order[swap] = g.order[swap], g.order[drawn]
		for i, m := range members {
			members[i].value = g.rows[m.row][g.order[drawn]]
		}
		slices.SortFunc(members, func(a, b member) int { return cmp.Compare(a.value, b.value) })
		if members[0].value == members[len(members)-1].value {
			continue
		}
		tried++
		clear(left)
		weight := 0.0
		for i, m := range members[:max(0, len(members)-g.MinLeaf)] {
			left[m.label] += m.weight
			if weight += m.weight; i+1 < g.MinLeaf || m.value == members[i+1].value {
				continue
			}
			// The weighted Gini impurity of both sides is a constant less this.
			var leftSquares, rightSquares float64
			for class, share := range left {
				leftSquares, rightSquares = leftSquares+share*share, rightSquares+(totals[class]-share)*(totals[class]-share)
			}
			if purity := leftSquares/weight + rightSquares/(total-weight); purity > best {
				best, feature, threshold = purity, g.order[drawn], float64(m.value)
				if middle := (threshold + float64(members[i+1].value)) / 2; middle < float64(members[i+1].value) {
					threshold = middle
				}
			}
		}
	}
	return feature, threshold
}
