package linear

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gyrus/gyrus/nodes/internal/numeric/linalg"
	"github.com/gyrus/gyrus/nodes/internal/numeric/simd"
)

// root is L, with L Lᵀ = diag(p) - p pᵀ for each trial. It is indexed by class,
// column and trial, and is triangular with one column less than there are
// classes (Tanabe and Sagae 1992).
type root [][][]float64

func newRoot(p []float64, n int) root {
	classes := len(p) / n
	l := make(root, classes)
	for c := range l {
		for range min(c+1, classes-1) {
			l[c] = append(l[c], make([]float64, n))
		}
	}
	for i := range n {
		tail := p[(classes-1)*n+i]
		for j := classes - 2; j >= 0; j-- {
			share := p[j*n+i] / (p[j*n+i] + tail)
			l[j][j][i] = math.Sqrt(share * tail)
			for c := j + 1; c < classes; c++ {
				l[c][j][i] = -p[c*n+i] * math.Sqrt(share/tail)
			}
			tail += p[j*n+i]
		}
	}
	return l
}

// times gives L v, or Lᵀ v if transposed.
func (l root) times(v []float64, transposed bool) []float64 {
	n := len(l[0][0])
	out := make([]float64, len(l)*n)
	for c, columns := range l {
		for j, column := range columns {
			to, from := c, j
			if transposed {
				to, from = j, c
			}
			for i, value := range column {
				out[to*n+i] += value * v[from*n+i]
			}
		}
	}
	if transposed {
		return out[:len(out)-n]
	}
	return out
}

// addScaled adds diag(left) src diag(right) to dst.
func addScaled(dst, src simd.Matrix[float64], left, right []float64) {
	for i, factor := range left {
		simd.AddProducts(dst.Data[i*dst.RowStride:][:len(right)], factor, right, src.Data[i*src.RowStride:])
	}
}

// system factorises B = I + Lᵀ K L.
func (f *sparseFit) system(l root, grams [][]float64) error {
	n := len(l[0][0])
	size := (len(l) - 1) * n
	f.matrix = linalg.Zeros(f.matrix, size*size)
	b := simd.Dense(f.matrix, size, size)
	for c, columns := range l {
		for j, left := range columns {
			for k := j; k < len(columns); k++ {
				addScaled(b.Slice(j*n, k*n, n, n), simd.Dense(grams[c], n, n), left, columns[k])
			}
		}
	}
	for i := range size {
		b.Data[i*size+i]++
	}
	return f.factors.Factorise(b.Data, size)
}

// timesGrams multiplies by K, which is block diagonal.
func timesGrams(grams [][]float64, v []float64) []float64 {
	n, out := len(v)/len(grams), make([]float64, len(v))
	for i := range out {
		out[i] = floats.Dot(grams[i/n][i%n*n:][:n], v[i/n*n:][:n])
	}
	return out
}

// kernel does what direct does in the space of the trials (Rasmussen and
// Williams 2006, section 3.5), which suits many weights. The weights are kept
// as keep times the old ones, plus diag(1/α) Xᵀ dual.
func (f *sparseFit) kernel() (determined [][]float64, err error) {
	n, grams := len(f.labels), make([][]float64, len(f.classes))
	if f.shared {
		grams = slices.Repeat([][]float64{f.classes[0].gram(n)}, len(grams))
	} else if err := f.run.Parallel(len(grams), func(_, c int) error { grams[c] = f.classes[c].gram(n); return nil }); err != nil {
		return nil, err
	}
	old, oldPenalty := f.logits()
	logits, dual, keep := old, make([]float64, len(old)), 1.0
	p, objective := f.likelihood(logits)
	objective -= oldPenalty / 2
	var l root
	for range newtonSteps {
		l = newRoot(p, n)
		if err := f.system(l, grams); err != nil {
			return nil, err
		}
		target := f.residual(p)
		floats.Add(target, l.times(l.times(logits, true), false))
		solved := l.times(timesGrams(grams, target), true)
		f.factors.Solve(solved)
		floats.Sub(target, l.times(solved, false))
		before, targetKeep := objective, 0.0
		for range halvings {
			logits = timesGrams(grams, target)
			penalty := floats.Dot(target, logits) + targetKeep*(targetKeep*oldPenalty+2*floats.Dot(target, old))
			floats.AddScaled(logits, targetKeep, old)
			p, objective = f.likelihood(logits)
			if objective -= penalty / 2; objective >= before-newtonGain {
				break
			}
			floats.Add(target, dual)
			floats.Scale(0.5, target)
			targetKeep = (targetKeep + keep) / 2
		}
		if dual, keep = target, targetKeep; objective-before < newtonGain {
			break
		}
	}
	size := (len(l) - 1) * n
	inverse := simd.Dense(f.factors.Inverse(), size, size)
	determined = make([][]float64, len(f.classes))
	return determined, f.run.Parallel(len(f.classes), func(_, c int) error {
		set := &f.classes[c]
		set.square = linalg.Zeros(set.square, n*n) // its block of L B⁻¹ Lᵀ takes the place of its gram
		q := simd.Dense(set.square, n, n)
		for j, left := range l[c] {
			for k, right := range l[c] {
				addScaled(q, inverse.Slice(j*n, k*n, n, n), left, right)
			}
		}
		determined[c] = set.advance(keep, dual[c*n:][:n], q.Data)
		return nil
	})
}
