//go:build !amd64

package simd

// This is never called where accelerated is false.
func radix4Pass(_, _, _ *complex128, _, _ int) {}
