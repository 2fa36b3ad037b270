package simd

//go:noescape
func scaleBigInt32(dst *float32, raw *byte, n int, gain, offset float64)
