//go:build unix

package engine

import (
	"syscall"
	"time"
)

// processorTime is what the whole process has used. Unlike the clock, it does
// not make a step look dear because the machine is busy.
func processorTime() time.Duration {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // it fails only for a bad argument
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}
