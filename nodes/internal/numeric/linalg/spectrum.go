package linalg

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/gyrus/gyrus/nodes/internal/numeric/simd"
)

// Spectrum decomposes symmetric matrices by the QR algorithm (Golub and Van
// Loan 2013, section 8.3). It is for millions of small ones, where Eigen spends
// most of its time on strides and allocation. One value serves many matrices.
type Spectrum struct {
	// Values are in no order. They may be changed before Compose.
	Values []float64
	// vectors has a row for each value.
	vectors, offDiagonal, reflector, sums, weights []float64
}

// Decompose overwrites a matrix of n x n, stored by rows.
func (s *Spectrum) Decompose(a []float64, n int) error {
	size := floats.Norm(a, math.Inf(1))
	if math.IsNaN(size+floats.Sum(a)) || math.IsInf(size, 0) {
		return ErrNotFinite
	} else if size > 0 {
		floats.Scale(1/size, a) // so that no square overflows or vanishes
	}
	s.Values, s.offDiagonal, s.vectors = Zeros(s.Values, n), Zeros(s.offDiagonal, n), Zeros(s.vectors, n*n)
	s.tridiagonalise(a, n)
	const epsilon, mostSweeps = 0x1p-53, 50
	for last, sweeps := n-1, 0; last > 0; sweeps++ {
		first := last
		for first > 0 && math.Abs(s.offDiagonal[first-1]) > epsilon*(math.Abs(s.Values[first-1])+math.Abs(s.Values[first])+epsilon) {
			first--
		}
		if first == last {
			last, sweeps = last-1, 0
		} else if sweeps > mostSweeps {
			return ErrNotFinite
		} else {
			s.sweep(first, last)
		}
	}
	floats.Scale(size, s.Values)
	return nil
}

// tridiagonalise applies a Householder reflection I - v vᵀ for each row.
func (s *Spectrum) tridiagonalise(a []float64, n int) {
	for i := range n {
		s.vectors[i*n+i] = 1
	}
	for k := range n {
		next := k + 1
		v := append(s.reflector[:0], a[k*n+next:next*n]...)
		if s.Values[k], s.reflector = a[k*n+k], v; len(v) == 0 {
			break
		}
		length := math.Copysign(math.Sqrt(floats.Dot(v, v)), v[0])
		if s.offDiagonal[k] = -length; length == 0 {
			continue
		}
		v[0] += length
		floats.Scale(1/math.Sqrt(length*v[0]), v)
		s.sums, s.weights = Zeros(s.sums, n), Zeros(s.weights, len(v))
		w := s.weights
		simd.Combine(w, v, a[next*n+next:], n)
		floats.AddScaled(w, -floats.Dot(w, v)/2, v)
		simd.Combine(s.sums, v, s.vectors[next*n:], n)
		for i, own := range v {
			simd.SubtractProducts(a[(next+i)*n+next:][:len(v)], own, w, w[i], v)
			simd.SubtractProducts(s.vectors[(next+i)*n:][:n], own, s.sums, 0, s.sums)
		}
	}
}

// sweep is one implicit QR step on a block, with Wilkinson's shift.
func (s *Spectrum) sweep(first, last int) {
	d, e, n := s.Values, s.offDiagonal, len(s.Values)
	half, square := (d[last-1]-d[last])/2, e[last-1]*e[last-1]
	x, bulge := d[first]-d[last]+square/(half+math.Copysign(math.Sqrt(half*half+square), half)), e[first]
	for k := first; k < last; k++ {
		length, cos, sin := math.Sqrt(x*x+bulge*bulge), 1.0, 0.0
		if length > 0 {
			cos, sin = x/length, bulge/length
		}
		if k > first {
			e[k-1] = length
		}
		turned := sin*(d[k+1]-d[k]) + 2*cos*e[k]
		d[k], d[k+1], e[k] = d[k]+sin*turned, d[k+1]-sin*turned, cos*turned-e[k]
		if x = e[k]; k+1 < last {
			bulge, e[k+1] = sin*e[k+1], cos*e[k+1]
		}
		simd.Rotate(s.vectors[k*n:][:n], s.vectors[(k+1)*n:], cos, sin)
	}
}

// Compose sets dst to the matrix that has the vectors and the present Values.
func (s *Spectrum) Compose(dst []float64) {
	n := len(s.Values)
	s.weights = Zeros(s.weights, n)
	clear(dst)
	for i := range n {
		for k, value := range s.Values {
			s.weights[k] = value * s.vectors[k*n+i]
		}
		simd.Combine(dst[i*n:][:n], s.weights, s.vectors, n)
	}
}

// QuickEigen is Eigen by way of a Spectrum: the same but for rounding, and
// several times as fast on a hundred rows or fewer.
func QuickEigen(m *mat.Dense) (values []float64, vectors *mat.Dense, err error) {
	var s Spectrum
	n, _ := m.Dims()
	if err := s.Decompose(mat.DenseCopyOf(m).RawMatrix().Data, n); err != nil {
		return nil, nil, err
	}
	order, columns := make([]int, n), make([]float64, n*n)
	floats.ArgsortStable(s.Values, order)
	for j, k := range order {
		vector, largest := s.vectors[k*n:][:n], 0.0
		for _, value := range vector {
			if math.Abs(value) > math.Abs(largest) {
				largest = value
			}
		}
		for i, value := range vector {
			columns[i*n+j] = value * math.Copysign(1, largest)
		}
	}
	return s.Values, mat.NewDense(n, n, columns), nil
}
