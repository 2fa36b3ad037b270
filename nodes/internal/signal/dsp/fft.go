package dsp

import (
	"math"
	"math/cmplx"
	"sync"

	"github.com/gyrus/gyrus/nodes/internal/numeric/simd"
)

// FFT is the discrete Fourier transform of one length. It takes O(n log n)
// time on every length, and is safe for concurrent use.
type FFT struct {
	n       int
	radices []int
	roots   []complex128 // exp(-2πik/n)
	scratch sync.Pool

	// A length with a prime factor above 5 is a convolution with a chirp, done
	// by a longer transform (Bluestein 1970).
	longer          *FFT
	chirp, response []complex128
}

// FastLength is the least length from n on that has no prime factor above 5.
func FastLength(n int) int {
	best := math.MaxInt
	for fives := 1; fives < best; fives *= 5 {
		for odd := fives; odd < best; odd *= 3 {
			length := odd
			for length < n {
				length *= 2
			}
			best = min(best, length)
		}
	}
	return best
}

// NewFFT plans transforms of n values. Keep the plan for many transforms.
func NewFFT(n int) *FFT {
	f, rest, work := &FFT{n: n}, n, n
	for _, radix := range []int{4, 2, 3, 5} {
		for ; rest > 1 && rest%radix == 0; rest /= radix {
			f.radices = append(f.radices, radix)
		}
	}
	if rest > 1 {
		f.planChirp()
		work = f.longer.n
	} else {
		f.roots = make([]complex128, n)
		for k := range f.roots {
			f.roots[k] = cmplx.Rect(1, -2*math.Pi*float64(k)/float64(n))
		}
	}
	f.scratch.New = func() any { return new(make([]complex128, work)) }
	return f
}

func (f *FFT) planChirp() {
	f.longer = NewFFT(FastLength(2*f.n - 1))
	size := f.longer.n
	f.chirp, f.response = make([]complex128, f.n), make([]complex128, size)
	for k := range f.chirp {
		f.chirp[k] = cmplx.Rect(1, -math.Pi*float64(int64(k)*int64(k)%int64(2*f.n))/float64(f.n))
		f.response[k] = scale(cmplx.Conj(f.chirp[k]), 1/float64(size))
		f.response[(size-k)%size] = f.response[k]
	}
	f.longer.Forward(f.response)
}

// Forward replaces x, which has the plan's length, by X[k] = Σ x[t] exp(-2πikt/n).
func (f *FFT) Forward(x []complex128) {
	if len(x) != f.n {
		panic("dsp: the length does not fit the transform")
	}
	scratch := f.scratch.Get().(*[]complex128)
	defer f.scratch.Put(scratch)
	if f.longer != nil {
		f.convolveChirp(x, *scratch)
		return
	}
	// Stockham's passes alternate between two buffers, and need no reordering.
	src, dst, stride := x, *scratch, 1
	for _, radix := range f.radices {
		passes[radix](dst, src, f.roots, stride)
		src, dst, stride = dst, src, stride*radix
	}
	if len(f.radices)%2 == 1 {
		copy(x, src)
	}
}

// Inverse undoes Forward; it divides by the length.
func (f *FFT) Inverse(x []complex128) {
	for i, value := range x {
		x[i] = cmplx.Conj(value)
	}
	f.Forward(x)
	for i, value := range x {
		x[i] = scale(cmplx.Conj(value), 1/float64(f.n))
	}
}

func (f *FFT) convolveChirp(x, work []complex128) {
	for k, value := range x {
		work[k] = value * f.chirp[k]
	}
	clear(work[f.n:])
	f.longer.Forward(work)
	for k, value := range work {
		work[k] = cmplx.Conj(value * f.response[k])
	}
	f.longer.Forward(work)
	for k := range x {
		x[k] = cmplx.Conj(work[k]) * f.chirp[k]
	}
}

func scale(z complex128, factor float64) complex128 { return complex(real(z)*factor, imag(z)*factor) }

// turn multiplies by -i.
func turn(z complex128) complex128 { return complex(imag(z), -real(z)) }

var passes = [...]func(dst, src, roots []complex128, stride int){2: pass2, 3: pass3, 4: simd.Radix4Pass, 5: pass5}

func pass2(dst, src, roots []complex128, stride int) {
	m := len(src) / 2
	for p := 0; p < m; p += stride {
		w, x, y := roots[p], src[p:], dst[2*p:]
		for q := range stride {
			a, b := x[q], x[q+m]
			y[q], y[q+stride] = a+b, (a-b)*w
		}
	}
}

func pass3(dst, src, roots []complex128, stride int) {
	m, sin := len(src)/3, math.Sqrt(3)/2
	for p := 0; p < m; p += stride {
		w1, w2, x, y := roots[p], roots[2*p], src[p:], dst[3*p:]
		for q := range stride {
			a, b, c := x[q], x[q+m], x[q+2*m]
			even, odd := a-scale(b+c, 0.5), scale(turn(b-c), sin)
			y[q], y[q+stride], y[q+2*stride] = a+b+c, (even+odd)*w1, (even-odd)*w2
		}
	}
}

func pass5(dst, src, roots []complex128, stride int) {
	m := len(src) / 5
	sin1, cos1 := math.Sincos(2 * math.Pi / 5)
	sin2, cos2 := math.Sincos(4 * math.Pi / 5)
	for p := 0; p < m; p += stride {
		w1, w2, w3, w4, x, y := roots[p], roots[2*p], roots[3*p], roots[4*p], src[p:], dst[5*p:]
		for q := range stride {
			a, b, c, d, e := x[q], x[q+m], x[q+2*m], x[q+3*m], x[q+4*m]
			b, e, c, d = b+e, turn(b-e), c+d, turn(c-d)
			even1, odd1 := a+scale(b, cos1)+scale(c, cos2), scale(e, sin1)+scale(d, sin2)
			even2, odd2 := a+scale(b, cos2)+scale(c, cos1), scale(e, sin2)-scale(d, sin1)
			y[q], y[q+stride], y[q+2*stride] = a+b+c, (even1+odd1)*w1, (even2+odd2)*w2
			y[q+3*stride], y[q+4*stride] = (even2-odd2)*w3, (even1-odd1)*w4
		}
	}
}
