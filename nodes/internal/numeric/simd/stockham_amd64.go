package simd

//go:noescape
func radix4Pass(dst, src, roots *complex128, quarter, stride int)
