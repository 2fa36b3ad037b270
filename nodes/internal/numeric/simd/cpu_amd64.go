package simd

import "golang.org/x/sys/cpu"

// accelerated is a variable so that tests can switch to the portable twins.
var accelerated = cpu.X86.HasAVX2 && cpu.X86.HasFMA

// vectorized is like accelerated, for the kernels that have a NEON form too.
var vectorized = accelerated

// wide adds AVX-512 to both. GODEBUG=cpu.avx512f=off clears it.
var wide = accelerated && cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ && cpu.X86.HasAVX512BW && cpu.X86.HasAVX512VL
