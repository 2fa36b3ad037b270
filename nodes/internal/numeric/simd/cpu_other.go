//go:build !amd64

package simd

import "runtime"

// Every arm64 processor has NEON, for which the tiles of products are written.
var accelerated, tiled, wide = false, runtime.GOARCH == "arm64", false
