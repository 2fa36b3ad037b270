//go:build !amd64

package simd

// These are never called where wide is false.

func wideTiles32(*wideProduct, int) {}
func wideTiles64(*wideProduct, int) {}
