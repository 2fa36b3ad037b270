package simd

//go:noescape
func copyPanel(dst, src *float32, strideBytes, depth int)

//go:noescape
func transposeEight(dst, src *float32, strideBytes, blocks int)

//go:noescape
func gatherSix(dst, src *float32, cols *int32, depth int)
