package linear

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/gyrus/gyrus/nodes/internal/numeric/simd"
	"github.com/gyrus/gyrus/nodes/internal/numeric/sliceops"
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
				simd.AddScaled(logits[c*n:][:n], weight, set.x[j])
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
	f.curvatures = sliceops.Resize(f.curvatures, size*size)
	x, curvature := f.byTrial(), f.curvatures
	logits, penalty := f.logits()
	p, objective := f.likelihood(logits)
	objective -= penalty / 2
	for range newtonSteps {
		f.curvature(curvature, x, p)
		f.matrix = append(f.matrix[:0], curvature...)
		hessian, step, residual := f.matrix, make([]float64, 0, size), f.residual(p)
		for c, set := range f.classes {
			for j, weight := range set.weights {
				hessian[len(step)*(size+1)] += 1 / set.variance[j]
				step = append(step, simd.Dot(set.x[j], residual[c*n:][:n])-weight/set.variance[j])
			}
		}
		if err := f.factors.Factorise(hessian, size); err != nil {
			return nil, err
		}
		f.factors.Solve(step)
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
	mirror(curvature, size)
	posterior, at := f.factors.Inverse(), 0
	determined = make([][]float64, len(f.classes))
	for c, set := range f.classes {
		for range set.weights {
			determined[c] = append(determined[c], floats.Dot(posterior[at*size:][:size], curvature[at*size:][:size]))
			at++
		}
	}
	return determined, nil
}

// byTrial gives the features of all classes side by side, in a row for each trial.
func (f *sparseFit) byTrial() simd.Matrix[float64] {
	n, size := len(f.labels), f.active()
	f.features = sliceops.Resize(f.features, n*size)
	x, at := simd.Dense(f.features, n, size), 0
	for _, set := range f.classes {
		for j := range set.weights {
			for i, value := range set.x[j] {
				x.Data[i*x.RowStride+at] = float64(value)
			}
			at++
		}
	}
	return x
}

// curvature sets the upper triangle of dst to Xᵀ H X, where H is diag(p) - p pᵀ
// for each trial.
func (f *sparseFit) curvature(dst []float64, x simd.Matrix[float64], p []float64) {
	n, size, top := len(f.labels), f.active(), 0
	f.weighted = sliceops.Resize(f.weighted, len(x.Data))
	weighted := f.weighted
	clear(dst)
	for c, set := range f.classes {
		own := len(set.weights)
		if own == 0 {
			continue
		}
		for i := range n { // this class's rows of H X
			at := i*x.RowStride + top
			for d := c; d < len(f.classes); d++ {
				h, end := -p[c*n+i]*p[d*n+i], at+len(f.classes[d].weights)
				if c == d {
					h += p[c*n+i]
				}
				floats.ScaleTo(weighted[at:end], h, x.Data[at:end])
				at = end
			}
		}
		simd.Gemm(simd.Dense(dst, size, size).Slice(top, top, own, size-top), x.Slice(0, top, n, own).T(), simd.Dense(weighted, n, size).Slice(0, top, n, size-top))
		top += own
	}
}

// mirror copies the upper triangle of a matrix to the lower.
func mirror(a []float64, n int) {
	for i := range n {
		for j := range i {
			a[i*n+j] = a[j*n+i]
		}
	}
}
