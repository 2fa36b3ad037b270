//go:build !amd64

package simd

// These are never called where accelerated is false.

func dotMixed(*float32, *float64, int) float64        { return 0 }
func addScaledMixed(*float64, float64, *float32, int) {}
