package simd

import "slices"

// Resize returns n values of any content, in the memory of old if that suffices.
func Resize[T any](old []T, n int) []T { return slices.Grow(old[:0], n)[:n] }
