package simd

// The kernels here serve empirical mode decomposition. Only float32 has
// vector forms.

// Cubic is A + Bt + Ct² + Dt³ over Length samples from Start on, where t is
// From at the first of them.
type Cubic[T Float] struct {
	Start, Length    int32
	From, A, B, C, D T
}

// CubicOverrun is how far Cubics may write past the end of a piece.
const CubicOverrun = 16

// Cubics evaluates consecutive pieces into dst.
func Cubics[T Float](dst []T, pieces []Cubic[T]) {
	last := pieces[len(pieces)-1]
	_ = dst[last.Start+last.Length+CubicOverrun-1]
	if single, ok := any(&pieces[0]).(*Cubic[float32]); ok && accelerated {
		cubics32(any(&dst[0]).(*float32), single, len(pieces))
		return
	}
	for _, p := range pieces {
		for i := range p.Length {
			t := p.From + T(i)
			dst[p.Start+i] = p.A + t*(p.B+t*(p.C+t*p.D))
		}
	}
}

// SubtractMean takes the mean of a and b from x.
func SubtractMean[T Float](x, a, b []T) {
	a, b, done := a[:len(x)], b[:len(x)], 0
	if single, ok := any(&x[0]).(*float32); ok && accelerated && len(x) >= 8 {
		done = len(x) &^ 7
		subtractMean32(single, any(&a[0]).(*float32), any(&b[0]).(*float32), done)
	}
	for i := done; i < len(x); i++ {
		x[i] -= (a[i] + b[i]) / 2
	}
}

// Slopes sets bit i of rising if x[i+1] > x[i], and of falling if it is less.
func Slopes[T Float](rising, falling []uint64, x []T) {
	steps, done := len(x)-1, 0
	rising, falling = rising[:(steps+63)/64], falling[:(steps+63)/64]
	if single, ok := any(&x[0]).(*float32); ok && accelerated && steps >= 64 {
		done = steps &^ 63
		slopes32(&rising[0], &falling[0], single, done/8)
	}
	clear(rising[done/64:])
	clear(falling[done/64:])
	for i := done; i < steps; i++ {
		var up, down uint64
		if x[i+1] > x[i] {
			up = 1
		}
		if x[i+1] < x[i] {
			down = 1
		}
		rising[i/64] |= up << (i % 64)
		falling[i/64] |= down << (i % 64)
	}
}
