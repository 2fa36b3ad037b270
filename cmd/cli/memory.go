package cli

import (
	"os"
	"runtime"
	"runtime/debug"
	"sync"

	"github.com/KimMachineGun/automemlimit/memlimit"
)

// defaultMemory leaves a fifth of the container or machine to everything
// else. It is 0 if neither can be measured.
func defaultMemory() int64 {
	limit, _ := memlimit.FromSystem()
	if container, err := memlimit.FromCgroup(); err == nil && (limit == 0 || container < limit) {
		limit = container
	}
	return int64(limit / 5 * 4)
}

// ballast is never touched, so it takes no memory. The collector paces itself
// by the heap's size, and without this runs hundreds of times a second in a
// study of many small fits.
var ballast = sync.OnceValue(func() []byte { return make([]byte, 128<<20) })

// holdRuntime keeps the Go runtime within a run's budgets; 0 sets no limit.
func holdRuntime(jobs int, memory int64) {
	if jobs > 0 && jobs < runtime.GOMAXPROCS(0) {
		runtime.GOMAXPROCS(jobs)
	}
	var unused int
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(50) // samples hold no pointers, so collecting them is cheap
		unused = len(ballast())
	}
	if memory > 0 {
		debug.SetMemoryLimit(max(memory, 128<<20) + int64(unused))
	}
}
