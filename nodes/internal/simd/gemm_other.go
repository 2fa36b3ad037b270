//go:build !amd64

package simd

import "unsafe"

// These are never called where accelerated is false.

func tile32(unsafe.Pointer, int, unsafe.Pointer, unsafe.Pointer, int) {}
func tile64(unsafe.Pointer, int, unsafe.Pointer, unsafe.Pointer, int) {}
