//go:build !amd64

package simd

// These are never called where accelerated is false.

func maxWindows(*Windows, *float32, *float32)                       {}
func sumWindows(*Windows, *float32, *float32)                       {}
func spreadWindows(*Windows, *float32, *float32)                    {}
func routeWindows(*Windows, *float32, *float32, *float32, *float32) {}
