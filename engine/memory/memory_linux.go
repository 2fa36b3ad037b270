package memory

import (
	"fmt"
	"math"
	"os"
	"syscall"
	"unsafe"
)

// processLimits lists those of ulimit. The Go runtime reserves over a gigabyte
// of addresses at its start, and they count toward the first.
func processLimits() (limits []Limit) {
	var addressPages, dataPages, unused int64
	statm, _ := os.ReadFile("/proc/self/statm")
	_, _ = fmt.Sscan(string(statm), &addressPages, &unused, &unused, &unused, &unused, &dataPages) // else they stay 0
	add := func(resource int, flag string, takenPages int64) {
		var limit syscall.Rlimit
		if syscall.Getrlimit(resource, &limit) == nil && limit.Cur < math.MaxInt64 {
			limits = append(limits, Limit{int64(limit.Cur), "set by ulimit " + flag, takenPages * int64(os.Getpagesize())})
		}
	}
	add(syscall.RLIMIT_AS, "-v", addressPages)
	add(syscall.RLIMIT_DATA, "-d", dataPages)
	return limits
}

// WillFill asks for large pages behind a large slice. Faulting in small ones
// costs more than most steps spend on the samples.
func WillFill(samples []float32) {
	const largePage = 2 << 20
	if bytes := 4 * len(samples); bytes >= largePage {
		whole := unsafe.Slice((*byte)(unsafe.Pointer(&samples[0])), bytes)
		_ = syscall.Madvise(whole, syscall.MADV_HUGEPAGE) // it is only advice
	}
}
