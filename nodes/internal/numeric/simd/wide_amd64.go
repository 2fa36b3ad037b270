package simd

//go:noescape
func wideTiles32(p *wideProduct, panels int)

//go:noescape
func wideTiles64(p *wideProduct, panels int)

// dotEightBySix is dotBlock for block[8*j+i].
//
//go:noescape
func dotEightBySix(block *[48]float64, a, b *float64, strideBytes, depth int)

// twoBiquads is biquad for a section and the next.
//
//go:noescape
func twoBiquads(first *Lanes, n, strideBytes int, s *Section, state *SectionState)

//go:noescape
func interleave8(lanes *float64, rows *[8]*float32, n int)

//go:noescape
func deinterleave8(lanes *float64, rows *[8]*float32, n int)
