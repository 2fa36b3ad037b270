package simd

//go:noescape
func butterflies8(x *Complexes, runs int, twiddles *complex64, half int)

//go:noescape
func gatherProducts8(dst, src *Complexes, from *int32, factors *complex64, n int)
