package simd

//go:noescape
func countBeyond8(means, squares *float32, n int, bound float32) int
