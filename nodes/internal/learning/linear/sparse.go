package linear

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gyrus/gyrus/engine/memory"
	"github.com/gyrus/gyrus/nodes/internal/numeric/linalg"
	"github.com/gyrus/gyrus/nodes/internal/numeric/par"
)

// Sparse is multinomial logistic regression with automatic relevance
// determination (Yamashita et al. 2008). Every weight has a Gaussian prior with
// its own precision α. Each round finds the most probable weights, sets α to
// (1 - α S)/w², where S is the weight's posterior variance, and drops for good
// the weights whose α has passed Prune.
type Sparse struct {
	Rounds int
	Prune  float64
	// form forces the kernel form if positive, and the direct one if negative.
	form int
}

// SparseModel is a Model of a few features. It is stored in caches.
type SparseModel struct {
	Model
	// Features lists those that the weights belong to, and Deviations their
	// standard deviations in training.
	Features   []int
	Deviations []float64
}

// weightSet holds the weights of one class that are still in the model.
type weightSet struct {
	features []int
	// x has a row of all trials' values for each of the features. Classes share the rows.
	x                 [][]float32
	weights, variance []float64 // variance is 1/α
	scratch
}

// sparseFit is the state of a fit. Vectors over classes and trials run through
// the trials fastest.
type sparseFit struct {
	run     par.Runner
	labels  []int
	classes []weightSet
	// shared is true while all classes have the same features and variances.
	shared bool
	// These are reused from one Newton step to the next.
	factors                                linalg.LDL
	matrix, features, weighted, curvatures []float64
}

// standardised gives a row for each feature that varies, and then one of ones.
func standardised(rows [][]float32) (set weightSet, means, deviations []float64, err error) {
	n, size := len(rows), len(rows[0])
	means, deviations = make([]float64, size), make([]float64, size)
	values := make([]float32, size*n)
	memory.WillFill(values)
	set.features, set.x = make([]int, 0, size+1), make([][]float32, 0, size+1)
	own := make([]float64, n)
	for feature := range size {
		for i, row := range rows {
			own[i] = float64(row[feature])
		}
		means[feature] = floats.Sum(own) / float64(n)
		floats.AddConst(-means[feature], own)
		if deviations[feature] = math.Sqrt(floats.Dot(own, own) / float64(n)); math.IsNaN(deviations[feature]) {
			return set, nil, nil, errors.New("the features hold NaN or infinite values")
		} else if deviations[feature] > 1e-12*math.Abs(means[feature]) {
			row, scale := values[feature*n:][:n], 1/deviations[feature]
			for i, value := range own {
				row[i] = float32(value * scale)
			}
			set.features, set.x = append(set.features, feature), append(set.x, row)
		}
	}
	set.features, set.x = append(set.features, size), append(set.x, slices.Repeat([]float32{1}, n))
	return set, means, deviations, nil
}

// Fit standardises the features. It stops when no weight was dropped and no α
// changed by 0.1 %, or after Rounds.
func (s Sparse) Fit(run par.Runner, rows [][]float32, labels []int, classes int) (*SparseModel, error) {
	all, means, deviations, err := standardised(rows)
	if err != nil {
		return nil, err
	}
	f, count := &sparseFit{run: run, labels: labels, shared: true}, len(all.features)
	for range classes {
		f.classes = append(f.classes, weightSet{features: slices.Clone(all.features), x: slices.Clone(all.x), weights: make([]float64, count), variance: slices.Repeat([]float64{1}, count)})
	}
	for round := 0; round < s.Rounds && f.active() > 0; round++ {
		solve := f.direct
		if s.form > 0 || s.form == 0 && f.active() > len(labels)*(classes-1) {
			solve = f.kernel
		}
		determined, err := solve()
		if err == nil {
			err = run.Parallel(1, func(_, _ int) error { return nil }) // notices an interruption
		}
		if err != nil {
			return nil, err
		} else if f.update(determined, s.Prune) {
			break
		}
	}
	return f.model(means, deviations), nil
}

func (f *sparseFit) active() (count int) {
	for _, set := range f.classes {
		count += len(set.features)
	}
	return count
}

// update takes 1 - α S for each weight, and reports whether the fit has settled.
func (f *sparseFit) update(determined [][]float64, prune float64) (settled bool) {
	settled = true
	for c := range f.classes {
		set, kept := &f.classes[c], 0
		for j, weight := range set.weights {
			variance := weight * weight / determined[c][j]
			if !(determined[c][j] > 0 && variance*prune > 1) {
				settled = false
				continue
			}
			settled = settled && math.Abs(variance/set.variance[j]-1) < 1e-3
			set.features[kept], set.x[kept], set.weights[kept], set.variance[kept] = set.features[j], set.x[j], weight, variance
			kept++
		}
		set.features, set.x, set.weights, set.variance = set.features[:kept], set.x[:kept], set.weights[:kept], set.variance[:kept]
	}
	f.shared = false
	return settled
}

// model undoes the standardising.
func (f *sparseFit) model(means, deviations []float64) *SparseModel {
	m := &SparseModel{Model: Model{Intercepts: make([]float64, len(f.classes))}}
	for _, set := range f.classes {
		m.Features = append(m.Features, set.features...)
	}
	slices.Sort(m.Features)
	m.Features = slices.DeleteFunc(slices.Compact(m.Features), func(feature int) bool { return feature == len(means) })
	for _, feature := range m.Features {
		m.Deviations = append(m.Deviations, deviations[feature])
	}
	for c, set := range f.classes {
		m.Weights = append(m.Weights, make([]float64, len(m.Features)))
		for j, feature := range set.features {
			if at, found := slices.BinarySearch(m.Features, feature); found {
				m.Weights[c][at] = set.weights[j] / deviations[feature]
				m.Intercepts[c] -= m.Weights[c][at] * means[feature]
			} else {
				m.Intercepts[c] += set.weights[j]
			}
		}
	}
	return m
}

// Predict fills dst with the probability of each class, from all features.
func (m *SparseModel) Predict(dst []float64, features []float32) {
	own := make([]float32, len(m.Features))
	for i, feature := range m.Features {
		own[i] = features[feature]
	}
	m.Model.Predict(dst, own)
}
