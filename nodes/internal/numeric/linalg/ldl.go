package linalg

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/gyrus/gyrus/nodes/internal/numeric/simd"
	"github.com/gyrus/gyrus/nodes/internal/numeric/sliceops"
)

// LDL is A = L D Lᵀ for a positive definite matrix of up to a few hundred rows,
// in about half of LU's time. Unlike Cholesky's form, it survives a pivot that
// rounding has made negative. One value serves many matrices, reusing its memory.
type LDL struct {
	n, stride int
	// lower holds -L below the diagonal, since Combine can only add.
	lower, work, inverse []float64
	// reciprocals are those of D.
	reciprocals, weights []float64
}

// Zeros returns n zeros, in the memory of old if that suffices.
func Zeros[T any](old []T, n int) []T {
	values := sliceops.Resize(old, n)
	clear(values)
	return values
}

// wholeLanes rounds a length up to one at which simd.Combine is fastest.
func wholeLanes(n int) int { return (n + simd.CombineLanes - 1) &^ (simd.CombineLanes - 1) }

// ldlBand is the number of rows that take what earlier ones give in one product.
const ldlBand = 24

// Factorise reads the upper triangle of a matrix of n x n, stored by rows.
func (f *LDL) Factorise(a []float64, n int) error {
	const line = 8 // values in a line of the cache, which vectors should not straddle
	stride := (n + line - 1) &^ (line - 1)
	f.n, f.stride = n, stride
	f.lower, f.work = sliceops.Resize(f.lower, n*n), sliceops.Resize(f.work, n*stride)
	f.reciprocals = Zeros(f.reciprocals, n)
	lower, work := simd.Dense(f.lower, n, n), simd.Dense(f.work, n, stride) // work gets the rows of D Lᵀ
	for top := 0; top < n; top += ldlBand {
		rows := min(ldlBand, n-top)
		for i := top; i < top+rows; i++ {
			row := f.work[i*stride:][:stride]
			clear(row[top:i])
			copy(row[i:], a[i*n+i:(i+1)*n])
			clear(row[n:])
			f.fillLower(i, 0, top)
		}
		simd.Gemm(work.Slice(top, top, rows, stride-top), lower.Slice(top, 0, rows, top), work.Slice(0, top, top, stride-top))
		for i := top; i < top+rows; i++ {
			from, row := i&^(line-1), f.work[i*stride:][:stride]
			simd.Combine(row[from:], f.fillLower(i, top, i), f.work[top*stride+from:], stride)
			if row[i] == 0 || math.IsNaN(row[i]) {
				return ErrSingular
			}
			f.reciprocals[i] = 1 / row[i]
		}
	}
	return nil
}

// fillLower sets and returns some columns of a row of lower.
func (f *LDL) fillLower(i, from, to int) []float64 {
	factors, column := f.lower[i*f.n:][from:to], f.work[from*f.stride+i:]
	for k, reciprocal := range f.reciprocals[from:to] {
		factors[k] = -column[k*f.stride] * reciprocal
	}
	return factors
}

// Solve overwrites the vector b with A⁻¹ b.
func (f *LDL) Solve(b []float64) {
	for i := range b {
		b[i] += floats.Dot(f.lower[i*f.n:][:i], b[:i])
	}
	floats.Mul(b, f.reciprocals)
	for i := f.n - 1; i > 0; i-- {
		floats.AddScaled(b[:i], b[i], f.lower[i*f.n:][:i])
	}
}

// Inverse returns A⁻¹ by rows. It is valid until the next call.
func (f *LDL) Inverse() []float64 {
	const band = 32 // columns that skip the zeros above them together
	n, stride := f.n, f.stride
	f.work = Zeros(f.work, n*stride) // L⁻¹
	f.inverse = Zeros(f.inverse, n*n)
	for from := 0; from < n; from += band {
		for i := from; i < n; i++ {
			row := f.work[i*stride:][from:min(from+band, wholeLanes(i+1))]
			if i < from+band {
				row[i-from] = 1
			}
			simd.Combine(row, f.lower[i*n:][from:i], f.work[from*stride+from:], stride)
		}
	}
	for top := 0; top < n; top += ldlBand { // the lower triangle of L⁻ᵀ D⁻¹ L⁻¹
		rows, depth := min(ldlBand, n-top), n-top
		f.weights = sliceops.Resize(f.weights, depth*rows)
		for k := range depth {
			floats.ScaleTo(f.weights[k*rows:][:rows], f.reciprocals[top+k], f.work[(top+k)*stride+top:][:rows])
		}
		simd.Gemm(simd.Dense(f.inverse, n, n).Slice(top, 0, rows, top+rows), simd.Dense(f.weights, depth, rows).T(), simd.Dense(f.work, n, stride).Slice(top, 0, depth, top+rows))
	}
	for i := range n {
		for j, value := range f.inverse[i*n:][:i] {
			f.inverse[j*n+i] = value
		}
	}
	return f.inverse
}

// LogDet is the logarithm of the size of the determinant.
func (f *LDL) LogDet() (sum float64) {
	for _, reciprocal := range f.reciprocals {
		sum -= math.Log(math.Abs(reciprocal))
	}
	return sum
}
