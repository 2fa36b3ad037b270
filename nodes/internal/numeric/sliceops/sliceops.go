// Package sliceops adds to the standard package slices.
package sliceops

import "slices"

// Take gives the items at some indices, in their order. Of nil it gives nil.
func Take[T any](items []T, indices []int) []T {
	if items == nil {
		return nil
	}
	taken := make([]T, len(indices))
	for i, at := range indices {
		taken[i] = items[at]
	}
	return taken
}

// Resize returns n values of any content, in the memory of old if that suffices.
func Resize[T any](old []T, n int) []T { return slices.Grow(old[:0], n)[:n] }
