//go:build !amd64

package simd

// These are never called where wide is false.

func wideTiles32(*wideProduct, int) {}
func wideTiles64(*wideProduct, int) {}

func dotEightBySix(*[48]float64, *float64, *float64, int, int) {}
func twoBiquads(*Lanes, int, int, *Section, *SectionState)     {}
func interleave8(*float64, *[8]*float32, int)                  {}
func deinterleave8(*float64, *[8]*float32, int)                {}
