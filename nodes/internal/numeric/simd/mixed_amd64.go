package simd

//go:noescape
func dotMixed(samples *float32, weights *float64, n int) float64

//go:noescape
func addScaledMixed(dst *float64, factor float64, samples *float32, n int)
