//go:build !amd64

package simd

var accelerated = false
