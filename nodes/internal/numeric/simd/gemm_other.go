//go:build !amd64 && !arm64

package simd

import "unsafe"

// These are never called where vectorized is false.

func tile32(unsafe.Pointer, int, unsafe.Pointer, unsafe.Pointer, int)                   {}
func tile64(unsafe.Pointer, int, unsafe.Pointer, unsafe.Pointer, int)                   {}
func indexedTiles(*float32, *int32, *float32, *int32, *int32, *float32, int, int, bool) {}
