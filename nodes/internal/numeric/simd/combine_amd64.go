package simd

//go:noescape
func combineRows(dst *float64, n int, weights *float64, count int, rows *float64, strideBytes int)

//go:noescape
func addProducts(dst *float64, n int, factor float64, a, b *float64)
