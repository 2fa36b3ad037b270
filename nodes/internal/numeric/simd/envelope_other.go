//go:build !amd64 && !arm64

package simd

// These are never called where vectorized is false.

func strictExtrema(*envelopeCursor, *envelopeCursor, *float32, int, int) int { return 0 }
func subtractEnvelopes(*envelopeCursor, *envelopeCursor, *float32, int)      {}
func knotEquations(*float32, *int32, *float32, int)                          {}
func reduceEquations(*float32, int, int)                                     {}
func joinPieces(*envelopeCursor, int)                                        {}
