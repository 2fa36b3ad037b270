package manifest

import (
	"runtime"

	"golang.org/x/sys/cpu"
)

// processor names the architecture, and the extensions by which kernels are chosen.
func processor() string {
	kind := runtime.GOARCH
	if cpu.X86.HasAVX2 {
		kind += "+avx2"
	}
	if cpu.X86.HasFMA {
		kind += "+fma"
	}
	if cpu.X86.HasAVX512F {
		kind += "+avx512"
	}
	return kind
}
