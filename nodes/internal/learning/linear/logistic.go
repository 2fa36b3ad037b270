package linear

import (
	"gonum.org/v1/gonum/floats"

	"github.com/gyrus/gyrus/nodes/internal/numeric/par"
	"github.com/gyrus/gyrus/nodes/internal/numeric/simd"
)

// Logistic minimises scikit-learn's objective,
//
//	C Σ weight·loss + L1Ratio |w|₁ + (1 - L1Ratio) |w|² / 2,
//
// with one weight vector for two classes and one per class for more. The
// intercepts are not penalised.
type Logistic struct {
	C, L1Ratio    float64
	MaxIterations int
	// RowWeights may be nil.
	RowWeights []float64
}

// rowBlocks is fixed so that the order of summation is, whatever the cores.
const rowBlocks = 8

// Fit also reports whether the optimiser converged.
func (l Logistic) Fit(run par.Runner, rows [][]float32, labels []int, classes int) (model *Model, converged bool, err error) {
	p, free := len(rows[0]), classes
	if classes == 2 {
		free = 1 // the first class keeps a score of zero
	}
	// Fitting about the mean keeps the intercept from slowing convergence.
	mean := make([]float64, p)
	for _, row := range rows {
		simd.AddScaled(mean, 1/float64(len(rows)), row)
	}
	unpack := func(x []float64) *Model {
		m := &Model{}
		if free < classes {
			m.Weights, m.Intercepts = [][]float64{make([]float64, p)}, []float64{0}
		}
		for k := range free {
			weights := x[k*p : (k+1)*p]
			m.Weights, m.Intercepts = append(m.Weights, weights), append(m.Intercepts, x[free*p+k]-floats.Dot(weights, mean))
		}
		return m
	}
	blocks := min(rowBlocks, 1+len(rows)*p/100_000)
	partial := make([][]float64, blocks)
	for b := range partial {
		partial[b] = make([]float64, free*(p+1)+1) // the gradient, then the loss
	}
	objective := func(gradient, x []float64) (float64, error) {
		m := unpack(x)
		err := run.Parallel(blocks, func(_, b int) error {
			l.accumulate(partial[b], m, free, rows, labels, b*len(rows)/blocks, (b+1)*len(rows)/blocks)
			return nil
		})
		for _, more := range partial[1:] {
			floats.Add(partial[0], more)
		}
		copy(gradient, partial[0])
		for k := range free {
			floats.AddScaled(gradient[k*p:(k+1)*p], -gradient[free*p+k], mean)
		}
		weights := x[:free*p]
		floats.AddScaled(gradient[:free*p], 1-l.L1Ratio, weights)
		return partial[0][len(x)] + (1-l.L1Ratio)*floats.Dot(weights, weights)/2, err
	}
	x, converged, err := minimize(objective, free*(p+1), free*p, l.L1Ratio, l.MaxIterations)
	if err != nil {
		return nil, false, err
	}
	return unpack(x), converged, nil
}

// accumulate sets sums to the gradient and the loss over some rows.
func (l Logistic) accumulate(sums []float64, m *Model, free int, rows [][]float32, labels []int, from, to int) {
	clear(sums)
	p, fixed, scores := len(rows[0]), len(m.Weights)-free, make([]float64, len(m.Weights))
	for i := from; i < to; i++ {
		weight := l.C
		if l.RowWeights != nil {
			weight *= l.RowWeights[i]
		}
		clear(scores)
		for class := fixed; class < len(scores); class++ {
			scores[class] = simd.Dot(rows[i], m.Weights[class]) + m.Intercepts[class]
		}
		own := scores[labels[i]]
		sums[len(sums)-1] += weight * (Softmax(scores) - own)
		scores[labels[i]]--
		for k, residual := range scores[fixed:] {
			simd.AddScaled(sums[k*p:(k+1)*p], weight*residual, rows[i])
			sums[free*p+k] += weight * residual
		}
	}
}
