//go:build !amd64

package simd

// This is never called where accelerated is false.
func countBeyond8(*float32, *float32, int, float32) int { return 0 }
