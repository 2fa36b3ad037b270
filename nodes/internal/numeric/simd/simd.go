// Package simd holds vector kernels. Each is Go assembly where the processor
// allows it, chosen at run time, and has a portable twin that it is tested
// against. The twins may differ in rounding.
package simd
