//go:build !amd64

package simd

import "runtime"

// Every arm64 processor has NEON, for which some kernels are written.
var accelerated, vectorized, wide = false, runtime.GOARCH == "arm64", false
