package cli

import (
	"os"
	"runtime"
	"runtime/debug"
	"sync"

	"github.com/gyrus/gyrus/cmd/internal/supervisor"
	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/engine/memory"
)

// defaultMemory leaves a fifth of the limit to everything else. It is 0 if
// none can be measured.
func defaultMemory() int64 {
	limit := memory.Current()
	if limit.Bytes == 0 {
		return 0
	}
	return max(1, (limit.Bytes-limit.Taken)/5*4)
}

// blame lets a supervisor see what is running, and applies what it has learnt
// from running out of memory.
type blame struct{ *supervisor.Child }

func (b blame) Alone(inst *engine.Instance) bool {
	return len(b.Suspects) > 0 && b.Suspects[inst.Key.String()]
}

func (b blame) Enter(inst *engine.Instance) (leave func(), err error) {
	if len(b.Culprits) > 0 {
		if bytes, guilty := b.Culprits[inst.Key.String()]; guilty {
			return nil, &memory.Shortage{Bytes: bytes, Limit: memory.Current()}
		}
	}
	return b.Computing(inst.Key), nil
}

// ballast is never touched, so it takes no memory. The collector paces itself
// by the heap's size, and without this runs hundreds of times a second in a
// study of many small fits.
var ballast = sync.OnceValue(func() []byte {
	untouched := make([]byte, 64<<20)
	// The heap then grows into this room by large pages. Faults on small ones
	// would be half of a short run in a virtual machine.
	memory.WillFill(make([]float32, 32<<20))
	runtime.GC()
	return untouched
})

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
