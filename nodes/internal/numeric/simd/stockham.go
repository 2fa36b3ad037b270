package simd

// Radix4Pass is one pass of Stockham's transform, from src to dst. roots holds
// exp(-2πik/n), and stride is the product of the radices of the earlier passes.
func Radix4Pass(dst, src, roots []complex128, stride int) {
	dst, roots = dst[:len(src)], roots[:len(src)]
	m := len(src) / 4
	if accelerated && m > 0 && m%stride == 0 {
		radix4Pass(&dst[0], &src[0], &roots[0], m, stride)
		return
	}
	for p := 0; p < m; p += stride {
		w1, w2, w3, x, y := roots[p], roots[2*p], roots[3*p], src[p:], dst[4*p:]
		for q := range stride {
			a, b, c, d := x[q], x[q+m], x[q+2*m], x[q+3*m]
			a, c, b, d = a+c, a-c, b+d, b-d
			d = complex(imag(d), -real(d))
			y[q], y[q+stride], y[q+2*stride], y[q+3*stride] = a+b, (c+d)*w1, (a-b)*w2, (c-d)*w3
		}
	}
}
