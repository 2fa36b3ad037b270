//go:build !amd64

package simd

// This is never called where accelerated is false.

func scaleBigInt32(*float32, *byte, int, float64, float64) {}
