package simd

import "golang.org/x/sys/cpu"

// accelerated is a variable so that tests can switch to the portable twins.
var accelerated = cpu.X86.HasAVX2 && cpu.X86.HasFMA

// tiled is like accelerated, for the tiles of matrix products.
var tiled = accelerated
