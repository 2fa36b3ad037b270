//go:build !amd64

package simd

// These are never called where accelerated is false.

func indexedTiles(*float32, *int32, *float32, *int32, *int32, *float32, int, int, bool) {}
func copyPanel(*float32, *float32, int, int)                                            {}
func transposeEight(*float32, *float32, int, int)                                       {}
func gatherSix(*float32, *float32, *int32, int)                                         {}
