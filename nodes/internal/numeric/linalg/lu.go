package linalg

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/gyrus/gyrus/nodes/internal/numeric/par"
	"github.com/gyrus/gyrus/nodes/internal/numeric/simd"
)

// ErrSingular reports a system without a unique solution.
var ErrSingular = errors.New("the equations have no unique solution")

// LU is Toledo's (1997) recursive factorisation with partial pivoting. Nearly
// all its work is in simd.Gemm, which makes it several times as fast as gonum's.
type LU struct {
	// a holds U, and -L below the diagonal, since Gemm can only add.
	a     simd.Matrix[float64]
	swaps []int
	run   par.Runner
}

// leaf is the size below which the recursions use plain loops.
const leaf = 8

// Factorise overwrites a matrix of n x n, stored by rows.
func Factorise(run par.Runner, a []float64, n int) (*LU, error) {
	lu := &LU{simd.Dense(a, n, n), make([]int, n), run}
	return lu, lu.factorise(0, n)
}

func row(m simd.Matrix[float64], i int) []float64 { return m.Data[i*m.RowStride:][:m.Cols] }

func swapRows(m simd.Matrix[float64], i, j int) {
	a, b := row(m, i), row(m, j)
	for k := 0; i != j && k < len(a); k++ {
		a[k], b[k] = b[k], a[k]
	}
}

// AddProduct adds a b to c, sharing large products among the cores.
func AddProduct(run par.Runner, c, a, b simd.Matrix[float64]) error {
	const band = 768
	if c.Rows <= band {
		simd.Gemm(c, a, b)
		return nil
	}
	return run.Parallel((c.Rows+band-1)/band, func(_, i int) error {
		rows := min(band, c.Rows-i*band)
		simd.Gemm(c.Slice(i*band, 0, rows, c.Cols), a.Slice(i*band, 0, rows, a.Cols), b)
		return nil
	})
}

// half splits a size at a multiple of leaf.
func half(size int) int { return (size/2 + leaf - 1) / leaf * leaf }

func (lu *LU) factorise(from, width int) error {
	if width <= leaf {
		return lu.eliminate(from, from+width)
	}
	left := half(width)
	middle, right, below := from+left, width-left, lu.a.Rows-from-left
	if err := lu.factorise(from, left); err != nil {
		return err
	}
	upper := lu.a.Slice(from, middle, left, right)
	lu.forward(from, upper)
	if err := AddProduct(lu.run, lu.a.Slice(middle, middle, below, right), lu.a.Slice(middle, from, below, left), upper); err != nil {
		return err
	}
	return lu.factorise(middle, right)
}

func (lu *LU) eliminate(from, to int) error {
	n, a := lu.a.Rows, lu.a.Data
	for j := from; j < to; j++ {
		pivot, largest := j, 0.0
		for i := j; i < n; i++ {
			if size := math.Abs(a[i*n+j]); size > largest {
				pivot, largest = i, size
			}
		}
		if largest == 0 {
			return ErrSingular
		}
		lu.swaps[j] = pivot
		swapRows(lu.a, j, pivot)
		top, scale := a[j*n+j+1:j*n+to], -1/a[j*n+j]
		for i := j + 1; i < n; i++ {
			factor, own := a[i*n+j]*scale, a[i*n+j+1:][:len(top)]
			a[i*n+j] = factor
			for k, value := range top {
				own[k] += factor * value
			}
		}
	}
	return nil
}

// forward applies the inverse of the block of L that starts at from.
func (lu *LU) forward(from int, b simd.Matrix[float64]) {
	if b.Rows <= leaf {
		for i := range b.Rows {
			for j, factor := range row(lu.a, from+i)[from : from+i] {
				floats.AddScaled(row(b, i), factor, row(b, j))
			}
		}
		return
	}
	h := half(b.Rows)
	top, bottom := b.Slice(0, 0, h, b.Cols), b.Slice(h, 0, b.Rows-h, b.Cols)
	lu.forward(from, top)
	simd.Gemm(bottom, lu.a.Slice(from+h, from, bottom.Rows, h), top)
	lu.forward(from+h, bottom)
}

// backward applies minus the inverse of the block of U that starts at from.
func (lu *LU) backward(from int, b simd.Matrix[float64]) {
	if b.Rows <= leaf {
		for i := b.Rows - 1; i >= 0; i-- {
			u := row(lu.a, from+i)[from:]
			for j := i + 1; j < b.Rows; j++ {
				floats.AddScaled(row(b, i), u[j], row(b, j))
			}
			floats.Scale(-1/u[i], row(b, i))
		}
		return
	}
	h := half(b.Rows)
	top, bottom := b.Slice(0, 0, h, b.Cols), b.Slice(h, 0, b.Rows-h, b.Cols)
	lu.backward(from+h, bottom)
	simd.Gemm(top, lu.a.Slice(from, from+h, h, bottom.Rows), bottom)
	lu.backward(from, top)
}

// Solve overwrites b, which has n rows, with A⁻¹ b.
func (lu *LU) Solve(b []float64) {
	m := simd.Dense(b, lu.a.Rows, len(b)/lu.a.Rows)
	for j, pivot := range lu.swaps {
		swapRows(m, j, pivot)
	}
	if a, n := lu.a, lu.a.Rows; m.Cols == 1 {
		for i := range n {
			b[i] += floats.Dot(row(a, i)[:i], b[:i])
		}
		for i := n - 1; i >= 0; i-- {
			b[i] = (b[i] - floats.Dot(row(a, i)[i+1:], b[i+1:])) / row(a, i)[i]
		}
		return
	}
	lu.forward(0, m)
	lu.backward(0, m)
	floats.Scale(-1, b)
}

// Inverse returns A⁻¹ by rows.
func (lu *LU) Inverse() []float64 {
	n := lu.a.Rows
	inverse := make([]float64, n*n)
	for i := range n {
		inverse[i*n+i] = 1
	}
	lu.Solve(inverse)
	return inverse
}
