//go:build !amd64

package simd

// These are never called where accelerated is false.

func addProducts(*float64, int, float64, *float64, *float64)  {}
func combineRows(*float64, int, *float64, int, *float64, int) {}
