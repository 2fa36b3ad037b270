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

// WholeLanes rounds a length up to one at which simd.Combine is fastest.
func WholeLanes(n int) int { return (n + simd.CombineLanes - 1) &^ (simd.CombineLanes - 1) }

// Factorise reads the upper triangle of a matrix of n x n, stored by rows.
func (f *LDL) Factorise(a []float64, n int) error {
	const line = 8 // values in a line of the cache, which vectors should not straddle
	stride := (n + line - 1) &^ (line - 1)
	f.n, f.stride = n, stride
	f.lower, f.work = sliceops.Resize(f.lower, n*n), sliceops.Resize(f.work, n*stride)
	f.reciprocals, f.weights = Zeros(f.reciprocals, n), Zeros(f.weights, n)
	for i := range n { // work gets the rows of D Lᵀ
		from, row, factors := i&^(line-1), f.work[i*stride:][:stride], f.lower[i*n:][:i]
		clear(row[from:i])
		copy(row[i:], a[i*n+i:(i+1)*n])
		clear(row[n:])
		for k := range factors {
			factors[k] = -f.work[k*stride+i] * f.reciprocals[k]
		}
		simd.Combine(row[from:], factors, f.work[from:], stride)
		if row[i] == 0 || math.IsNaN(row[i]) {
			return ErrSingular
		}
		f.reciprocals[i] = 1 / row[i]
	}
	return nil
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
	f.work = Zeros(f.work, (n+1)*stride) // L⁻¹, and a spare row
	f.inverse = sliceops.Resize(f.inverse, n*n)
	for from := 0; from < n; from += band {
		for i := from; i < n; i++ {
			row := f.work[i*stride:][from:min(from+band, WholeLanes(i+1))]
			if i < from+band {
				row[i-from] = 1
			}
			simd.Combine(row, f.lower[i*n:][from:i], f.work[from*stride+from:], stride)
		}
	}
	for i := range n {
		for k := i; k < n; k++ {
			f.weights[k] = f.work[k*stride+i] * f.reciprocals[k]
		}
		row := Zeros(f.work[n*stride:], WholeLanes(i+1))
		simd.Combine(row, f.weights[i:], f.work[i*stride:], stride)
		for j, value := range row[:i+1] {
			f.inverse[i*n+j], f.inverse[j*n+i] = value, value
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
