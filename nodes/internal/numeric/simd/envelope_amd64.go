package simd

//go:noescape
func cubics32(dst *float32, pieces *Cubic[float32], n int)

//go:noescape
func subtractMean32(x, a, b *float32, n int)

//go:noescape
func slopes32(rising, falling *uint64, x *float32, bytes int)
