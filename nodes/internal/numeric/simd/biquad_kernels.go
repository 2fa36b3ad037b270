//go:build amd64 || arm64

package simd

//go:noescape
func biquad(first *Lanes, n, strideBytes int, s *Section, state *SectionState)

//go:noescape
func interleave4(lanes *float64, rows *[4]*float32, n int)

//go:noescape
func deinterleave4(lanes *float64, rows *[4]*float32, n int)
