package simd

//go:noescape
func mixFour(dst *[4]*float32, weights *float64, src *[]float32, rows, n int)

//go:noescape
func widenFours(dst *float64, samples, later *float32, n int)

//go:noescape
func dotFourByThree(block *[12]float64, a, b *float64, strideBytes, depth int)

//go:noescape
func rotateFours(upper, lower *float64, n int, cos, sin float64)

//go:noescape
func subtractFours(dst, x, y *float64, n int, a, b float64)
