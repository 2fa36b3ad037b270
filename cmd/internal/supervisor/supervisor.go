// Package supervisor turns the death of a run for want of memory into the
// failure of the instance that caused it.
//
// Go cannot recover from a failed allocation, and no process can from the
// kernel's killing it. So a run takes place in a child process, which notes
// what it is computing in memory that its parent shares. When the child dies
// in this way the parent starts another, which finds all finished work in the
// cache, and tells it which instances to blame.
package supervisor

import (
	"bytes"
	"encoding/hex"
	"sync"
)

// Verdicts is what the deaths so far have shown, by the keys of instances.
type Verdicts struct {
	// Token is the same for all children of one run.
	Token string
	// Suspects were running beside others.
	Suspects map[string]bool
	// Culprits ran alone. The value is the size of the allocation that
	// failed, or 0 if it is not known.
	Culprits map[string]float64
}

const (
	slotSize  = 32              // a cache.Key; importing that package would delay package early
	boardSize = 4096 * slotSize // one slot for each job that --jobs allows
)

// Child is the supervised side.
type Child struct {
	Verdicts
	mu    sync.Mutex
	board []byte
}

var child *Child

// Current is nil in a process that has no supervisor.
func Current() *Child { return child }

// Computing notes a key until the returned function is called.
func (c *Child) Computing(key [slotSize]byte) (done func()) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for at := 0; at < len(c.board); at += slotSize {
		if slot := c.board[at:][:slotSize]; isFree(slot) {
			copy(slot, key[:])
			return func() {
				c.mu.Lock()
				defer c.mu.Unlock()
				clear(slot)
			}
		}
	}
	return func() {}
}

func isFree(slot []byte) bool { return bytes.Equal(slot, make([]byte, slotSize)) }

// judge blames what the board shows, and reports whether another try can end
// differently.
func (v *Verdicts) judge(board []byte, failedBytes float64) (retry bool) {
	var keys []string
	for at := 0; at < len(board); at += slotSize {
		if slot := board[at:][:slotSize]; !isFree(slot) {
			keys = append(keys, hex.EncodeToString(slot))
		}
	}
	for _, key := range keys {
		if _, known := v.Culprits[key]; len(keys) == 1 && !known {
			v.Culprits[key], retry = failedBytes, true
		} else if !v.Suspects[key] {
			v.Suspects[key], retry = true, true
		}
	}
	return retry
}
