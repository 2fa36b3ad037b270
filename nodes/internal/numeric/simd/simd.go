// Package simd holds vector kernels. Each is Go assembly where the processor
// allows it, chosen at run time, and has a portable twin that it is tested
// against. The twins may differ in rounding.
//
// AVX-512 gives the same bytes as AVX2, so that machines can share a cache: a
// wider kernel works on more results at once, and never reorders a sum.
//
// NEON's filter and element-wise kernels give the bytes of their twins as
// compiled for arm64, with which users there have filled their caches.
package simd

import "runtime"

// Level names the widest kernels that are in use.
func Level() string {
	switch {
	case wide:
		return "AVX-512"
	case runtime.GOARCH == "amd64" && vectorized:
		return "AVX2"
	case vectorized:
		return "NEON"
	}
	return "portable"
}
