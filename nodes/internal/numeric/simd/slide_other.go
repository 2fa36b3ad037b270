//go:build !amd64

package simd

// This is never called where accelerated is false.
func slideEight(_ *float32, _ int, _, _ *float32, _, _, _ int) {}
