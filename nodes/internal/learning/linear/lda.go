package linear

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/gyrus/gyrus/nodes/internal/numeric/linalg"
	"github.com/gyrus/gyrus/nodes/internal/numeric/simd"
)

// LedoitWolf asks LDA to estimate the shrinkage.
const LedoitWolf = -1

// singularVariance is where a direction counts as having no variance within
// classes. It is the square of scikit-learn's tolerance.
const singularVariance = 1e-8

// LDA fits linear discriminant analysis as scikit-learn does: its svd solver
// without shrinkage, its lsqr solver with. Every class must have a row.
//
// The covariance within classes is kept as ZᵀZ + D, with D diagonal, and is
// solved on the smaller side of Z, so that thousands of features cost little.
func LDA(rows [][]float32, labels []int, classes int, shrinkage float64) (*Model, error) {
	n, p := len(rows), len(rows[0])
	if n <= classes {
		return nil, errors.New("LDA needs more training trials than classes")
	}
	means, counts, grand := mat.NewDense(classes, p, nil), make([]int, classes), make([]float64, p)
	for _, label := range labels {
		counts[label]++
	}
	for i, row := range rows {
		simd.AddScaled(means.RawRowView(labels[i]), 1/float64(counts[labels[i]]), row)
		simd.AddScaled(grand, 1/float64(n), row)
	}
	z, diagonal, next := mat.NewDense(n, p, nil), make([]float64, p), 0
	for class, count := range counts {
		block := z.Slice(next, next+count, 0, p).(*mat.Dense)
		for i, row := range rows {
			if labels[i] == class {
				floats.ScaleTo(z.RawRowView(next), -1, means.RawRowView(class))
				simd.AddScaled(z.RawRowView(next), 1, row)
				next++
			}
		}
		if shrinkage == 0 {
			block.Scale(1/math.Sqrt(float64(n-classes)), block)
		} else {
			shrinkClass(block, diagonal, shrinkage, n)
		}
		if shrinkage == 0 {
			floats.Sub(means.RawRowView(class), grand)
		}
	}
	weights, err := solveWithin(z, diagonal, means)
	if err != nil {
		return nil, err
	}
	model := &Model{}
	for class, count := range counts {
		w := weights.RawRowView(class)
		intercept := math.Log(float64(count)/float64(n)) - floats.Dot(w, means.RawRowView(class))/2
		if shrinkage == 0 {
			intercept -= floats.Dot(w, grand)
		}
		model.Weights, model.Intercepts = append(model.Weights, w), append(model.Intercepts, intercept)
	}
	return model, nil
}

func columnSquares(m *mat.Dense) []float64 {
	rows, cols := m.Dims()
	sums := make([]float64, cols)
	for i := range rows {
		for j, value := range m.RawRowView(i) {
			sums[j] += value * value
		}
	}
	return sums
}

// shrinkClass scales a class's centred rows, and adds to the diagonal, so that
// they contribute its shrunk covariance weighted by its share of all n rows.
func shrinkClass(centred *mat.Dense, diagonal []float64, shrinkage float64, n int) {
	count, p := centred.Dims()
	target := columnSquares(centred)
	if shrinkage == LedoitWolf {
		var standard mat.Dense
		standard.Apply(func(_, j int, value float64) float64 {
			if target[j] == 0 {
				return 0
			}
			return value / math.Sqrt(target[j]/float64(count))
		}, centred)
		shrinkage = LedoitWolfShrinkage(&standard)
	} else {
		mean := floats.Sum(target) / float64(p)
		for j := range target {
			target[j] = mean
		}
	}
	floats.AddScaled(diagonal, shrinkage/float64(n), target)
	centred.Scale(math.Sqrt((1-shrinkage)/float64(n)), centred)
}

// LedoitWolfShrinkage is the optimal shrinkage of the covariance of centred
// rows toward a multiple of the identity (Ledoit and Wolf 2004).
func LedoitWolfShrinkage(centred *mat.Dense) float64 {
	rows, cols := centred.Dims()
	n, p := float64(rows), float64(cols)
	var trace, fourth float64
	for i := range rows {
		square := floats.Dot(centred.RawRowView(i), centred.RawRowView(i))
		trace, fourth = trace+square/n, fourth+square*square/n
	}
	norm := math.Pow(mat.Norm(smallerGram(centred), 2)/n, 2)
	noise, distance := (fourth-norm)/n, norm-trace*trace/p
	if noise <= 0 || distance <= 0 {
		return 0
	}
	return min(noise/distance, 1)
}

func smallerGram(z *mat.Dense) *mat.Dense {
	if n, p := z.Dims(); n < p {
		return linalg.Mul(z, z.T())
	}
	return linalg.Mul(z.T(), z)
}

// solveWithin multiplies each row of b by the pseudo-inverse of ZᵀZ + D. It
// overwrites z. Features are scaled so that D is the identity, or, if D is
// zero, so that they have unit variance.
func solveWithin(z *mat.Dense, diagonal []float64, b *mat.Dense) (*mat.Dense, error) {
	ridge, scale := 1.0, diagonal
	if floats.Max(diagonal) == 0 {
		ridge, scale = 0, columnSquares(z)
	}
	rescale := func(_, j int, value float64) float64 {
		if scale[j] == 0 {
			return 0
		}
		return value / math.Sqrt(scale[j])
	}
	var scaled mat.Dense
	scaled.Apply(rescale, b)
	z.Apply(rescale, z)
	values, vectors, err := linalg.Eigen(smallerGram(z))
	if err != nil {
		return nil, err
	}
	n, p := z.Dims()
	var basis mat.Matrix = vectors
	if n < p {
		basis = linalg.Mul(z.T(), vectors) // columns of squared length values[j]
	}
	along := linalg.Mul(&scaled, basis)
	along.Apply(func(_, j int, value float64) float64 {
		switch {
		case ridge == 0 && values[j] <= singularVariance:
			return 0
		case n >= p:
			return value / (values[j] + ridge)
		case ridge == 0:
			return value / (values[j] * values[j])
		}
		return -value / (values[j] + 1) // Woodbury's identity
	}, along)
	solution := linalg.Mul(along, basis.T())
	if n < p && ridge == 1 {
		solution.Add(solution, &scaled)
	}
	solution.Apply(rescale, solution)
	return solution, nil
}
