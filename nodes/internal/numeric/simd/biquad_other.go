//go:build !amd64 && !arm64

package simd

// These are never called where vectorized is false.

func biquad(*Lanes, int, int, *Section, *SectionState) {}
func interleave4(*float64, *[4]*float32, int)          {}
func deinterleave4(*float64, *[4]*float32, int)        {}
