//go:build !amd64

package simd

// These are never called where accelerated is false.

func copyPanel(*float32, *float32, int, int)      {}
func transposeEight(*float32, *float32, int, int) {}
func gatherSix(*float32, *float32, *int32, int)   {}

func narrowTiles(*float32, *int32, *float32, *int32, *int32, *float32, int, int, int, bool) {}
