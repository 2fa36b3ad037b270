//go:build amd64 || arm64

package simd

import "unsafe"

//go:noescape
func tile32(c unsafe.Pointer, strideBytes int, a, b unsafe.Pointer, depth int)

//go:noescape
func tile64(c unsafe.Pointer, strideBytes int, a, b unsafe.Pointer, depth int)

//go:noescape
func indexedTiles(c *float32, cRows *int32, a *float32, aRows, aCols *int32, panel *float32, depth, tiles int, overwrite bool)
