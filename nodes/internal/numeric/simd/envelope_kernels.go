//go:build amd64 || arm64

package simd

// strictExtrema adds the extrema from a sample on, which is a multiple of 8 and
// follows a step that is not flat. It returns the sample where it stopped:
// shortly before the next flat step, or the last.
//
//go:noescape
func strictExtrema(upper, lower *envelopeCursor, x *float32, from, steps int) int

//go:noescape
func subtractEnvelopes(upper, lower *envelopeCursor, x *float32, n int)

//go:noescape
func knotEquations(before *float32, at *int32, y *float32, n int)

//go:noescape
func reduceEquations(before *float32, n, reach int)

//go:noescape
func joinPieces(e *envelopeCursor, n int)
