//go:build !amd64

package simd

// These are never called where accelerated is false.

func butterflies8(*Complexes, int, *complex64, int) {}

func gatherProducts8(_, _ *Complexes, _ *int32, _ *complex64, _ int) {}
