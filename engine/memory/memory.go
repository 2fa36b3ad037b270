// Package memory knows how much memory this process can have. It imports
// nothing of Gyrus, so that the numerics can use it too.
package memory

import (
	"fmt"
	"sync/atomic"

	"github.com/KimMachineGun/automemlimit/memlimit"
	"github.com/dustin/go-humanize"
)

// Limit is a bound that the process cannot pass.
type Limit struct {
	// Bytes is 0 if no bound is known.
	Bytes int64
	// Source completes "the limit of 4 GB ...".
	Source string
	// Taken is the part of it that was gone before any work began.
	Taken int64
}

func (l Limit) String() string {
	if l.Bytes == 0 {
		return "what the system gives"
	}
	return fmt.Sprintf("the limit of %s %s", humanize.Bytes(uint64(l.Bytes)), l.Source)
}

var current atomic.Pointer[Limit]

// Current gives the tightest of the machine's memory, the cgroup's limit and
// those of ulimit, unless Set has replaced it.
func Current() Limit {
	if current.Load() == nil {
		machine, _ := memlimit.FromSystem()   // 0 if it cannot be measured
		container, _ := memlimit.FromCgroup() // likewise
		var tightest Limit
		for _, limit := range append(processLimits(),
			Limit{Bytes: int64(machine), Source: "on this machine"},
			Limit{Bytes: int64(container), Source: "on this container or job (its cgroup)"}) {
			if limit.Bytes > 0 && (tightest.Bytes == 0 || limit.Bytes-limit.Taken < tightest.Bytes-tightest.Taken) {
				tightest = limit
			}
		}
		current.CompareAndSwap(nil, &tightest)
	}
	return *current.Load()
}

// Set replaces the limit.
func Set(limit Limit) { current.Store(&limit) }

// Shortage is the error of work that does not fit.
type Shortage struct {
	// Bytes is the size that was asked for at once, or 0 if it is not known.
	Bytes float64
	Limit Limit
}

func (s *Shortage) Error() string {
	size := humanize.SIWithDigits(s.Bytes, 1, "B")
	switch {
	case s.Bytes == 0:
		return fmt.Sprintf("it needs more memory than %s", s.Limit)
	case s.Bytes > float64(s.Limit.Bytes):
		return fmt.Sprintf("it needs %s of memory, which is more than %s", size, s.Limit)
	}
	return fmt.Sprintf("it needs another %s of memory, which with the rest is more than %s", size, s.Limit)
}

// Check returns a *Shortage if so many bytes can never be had. They are a
// float so that a product of lengths cannot overflow.
func Check(bytes float64) error {
	const alwaysFits = 16 << 20
	if bytes <= alwaysFits {
		return nil
	}
	if limit := Current(); limit.Bytes > 0 && bytes > float64(limit.Bytes) {
		return &Shortage{bytes, limit}
	}
	return nil
}

// Need panics with the error of Check, which the engine turns into the failure
// of the running instance. Call it before a large allocation: one that fails
// ends the process.
func Need(bytes float64) {
	if err := Check(bytes); err != nil {
		panic(err)
	}
}
