package linear

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gyrus/gyrus/nodes/internal/linalg"
	"github.com/gyrus/gyrus/nodes/internal/par"
	"github.com/gyrus/gyrus/nodes/internal/simd"
)

// Newton's method stops at a step that gains less than newtonGain.
const (
	newtonSteps = 50
	newtonGain  = 1e-6
	halvings    = 30
)

// logits gives X w, and the penalty wᵀ diag(α) w.
func (f *sparseFit) logits() (logits []float64, penalty float64) {
	n := len(f.labels)
	logits = make([]float64, len(f.classes)*n)
	for c, set := range f.classes {
		for j, weight := range set.weights {
			if weight != 0 {
				simd.AddScaled(logits[c*n:][:n], weight, set.x[j*n:][:n])
				penalty += weight * weight / set.variance[j]
			}
		}
	}
	return logits, penalty
}

// likelihood gives the probabilities, and the log-likelihood of the labels.
func (f *sparseFit) likelihood(logits []float64) (p []float64, sum float64) {
	n := len(f.labels)
	p = make([]float64, len(logits))
	for i, label := range f.labels {
		top, total := logits[i], 0.0
		for at := i + n; at < len(p); at += n {
			top = max(top, logits[at])
		}
		for at := i; at < len(p); at += n {
			if p[at] = 1; logits[at] != top {
				p[at] = max(math.Exp(logits[at]-top), 1e-100)
			}
			total += p[at]
		}
		for at := i; at < len(p); at += n {
			p[at] /= total
		}
		sum += logits[label*n+i] - top - math.Log(total)
	}
	return p, sum
}

// residual is the one-hot labels less the probabilities.
func (f *sparseFit) residual(p []float64) []float64 {
	residual := floats.ScaleTo(make([]float64, len(p)), -1, p)
	for i, label := range f.labels {
		residual[label*len(f.labels)+i]++
	}
	return residual
}

// direct finds the most probable weights with the Hessian of all of them, and
// returns 1 - α S for each. It suits few weights.
func (f *sparseFit) direct() (determined [][]float64, err error) {
	n, size := len(f.labels), f.active()
	var lu *linalg.LU
	var curvature []float64
	var wide [][]float64
	for _, set := range f.classes {
		wide = append(wide, convert[float64](set.x))
	}
	logits, penalty := f.logits()
	p, objective := f.likelihood(logits)
	objective -= penalty / 2
	for range newtonSteps {
		curvature = f.curvature(wide, p)
		hessian, step, residual := slices.Clone(curvature), make([]float64, 0, size), f.residual(p)
		for c, set := range f.classes {
			for j, weight := range set.weights {
				hessian[len(step)*(size+1)] += 1 / set.variance[j]
				step = append(step, simd.Dot(set.x[j*n:][:n], residual[c*n:][:n])-weight/set.variance[j])
			}
		}
		if lu, err = linalg.Factorise(par.Serial{}, hessian, size); err != nil {
			return nil, err
		}
		lu.Solve(step)
		before := objective
		for share, try := 1.0, 0; try < halvings; try++ {
			rest := step
			for _, set := range f.classes {
				floats.AddScaled(set.weights, share, rest[:len(set.weights)])
				rest = rest[len(set.weights):]
			}
			logits, penalty = f.logits()
			if p, objective = f.likelihood(logits); objective-penalty/2 >= before-newtonGain {
				break
			}
			share = -math.Abs(share) / 2 // half of the way back
		}
		if objective -= penalty / 2; objective-before < newtonGain {
			break
		}
	}
	// 1 - α S is the diagonal of S times the curvature, which does not cancel.
	posterior, at := lu.Inverse(), 0
	determined = make([][]float64, len(f.classes))
	for c, set := range f.classes {
		for range set.weights {
			determined[c] = append(determined[c], floats.Dot(posterior[at*size:][:size], curvature[at*size:][:size]))
			at++
		}
	}
	return determined, nil
}

// curvature is Xᵀ H X, where H is diag(p) - p pᵀ for each trial.
func (f *sparseFit) curvature(x [][]float64, p []float64) []float64 {
	n, size := len(f.labels), f.active()
	out, h, top := simd.Dense(make([]float64, size*size), size, size), make([]float64, n), 0
	for c, first := range f.classes {
		weighted, rows, left := make([]float64, len(x[c])), len(first.weights), top
		for d := c; d < len(f.classes) && rows > 0; d++ {
			columns := len(f.classes[d].weights)
			for i := range h {
				if h[i] = -p[c*n+i] * p[d*n+i]; c == d {
					h[i] += p[c*n+i]
				}
			}
			for j := range rows {
				floats.MulTo(weighted[j*n:][:n], x[c][j*n:][:n], h)
			}
			if columns > 0 {
				simd.Gemm(out.Slice(top, left, rows, columns), simd.Dense(weighted, rows, n), simd.Dense(x[d], columns, n).T())
			}
			left += columns
		}
		top += rows
	}
	mirror(out.Data, size)
	return out.Data
}

// mirror copies the upper triangle of a matrix to the lower.
func mirror(a []float64, n int) {
	for i := range n {
		for j := range i {
			a[i*n+j] = a[j*n+i]
		}
	}
}
