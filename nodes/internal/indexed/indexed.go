// Package indexed works on slices through lists of indices.
package indexed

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
