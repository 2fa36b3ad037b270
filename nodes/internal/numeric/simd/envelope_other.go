//go:build !amd64

package simd

// These are never called where accelerated is false.

func cubics32(*float32, *Cubic[float32], int)          {}
func subtractMean32(*float32, *float32, *float32, int) {}
func slopes32(*uint64, *uint64, *float32, int)         {}
