package simd

//go:noescape
func slideEight(dst *float32, lanes int, x, w *float32, xStrideBytes, wStrideBytes, count int)
