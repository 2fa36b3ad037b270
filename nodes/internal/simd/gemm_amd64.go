package simd

import "unsafe"

//go:noescape
func tile32(c unsafe.Pointer, strideBytes int, a, b unsafe.Pointer, depth int)

//go:noescape
func tile64(c unsafe.Pointer, strideBytes int, a, b unsafe.Pointer, depth int)
