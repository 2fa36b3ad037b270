package engine

import (
	"container/list"
	"sync"

	"github.com/gyrus/gyrus/cache"
	"github.com/gyrus/gyrus/engine/internal/codec"
)

// Shared does work once that several instances of a kind need, such as the
// folds of one data set. The key must be comparable and cover all that the
// numbers depend on; see [Env.InputID] and [Env.SamplesID]. They are read-only,
// and are forgotten when room is short, so compute must give the same every
// time, and leave no note. An error is not remembered.
func (e *Env) Shared(key any, compute func() ([]float64, error)) ([]float64, error) {
	if e.shared == nil {
		return compute()
	}
	work := e.shared.find(sharedKey{e.node.Kind, key})
	work.mu.Lock()
	defer work.mu.Unlock()
	if work.values == nil {
		values, err := compute()
		if err != nil {
			return nil, err
		}
		work.values = values
		e.shared.account(work, 8*int64(len(values)))
	}
	return work.values, nil
}

// InputID identifies the content of an input, for a key of Shared.
func (e *Env) InputID(arg string) cache.Hash { return e.inputs[arg] }

// SamplesID identifies samples within an input, for a key of Shared. They have
// the same one in every view that holds them. It is not ok for other memory.
func (e *Env) SamplesID(samples []float32) (id any, ok bool) {
	if e.session == nil || len(samples) == 0 {
		return nil, false
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	var place codec.Place
	place, ok = e.session.Locate(samples)
	return place, ok
}

type sharedKey struct {
	kind *Kind
	key  any
}

type sharedWork struct {
	key    sharedKey
	mu     sync.Mutex // held while it is computed
	values []float64
	bytes  int64 // under the memo's lock
}

// memo forgets the least recently used work. The walk is depth first, so
// those who share something run soon after each other.
type memo struct {
	mu          sync.Mutex
	room, bytes int64
	byKey       map[sharedKey]*list.Element
	order       list.List
}

func newMemo(budget int64) *memo {
	const mostBytes = 32 << 20
	return &memo{room: min(budget/16, mostBytes), byKey: map[sharedKey]*list.Element{}}
}

func (m *memo) find(key sharedKey) *sharedWork {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.byKey[key] == nil {
		m.byKey[key] = m.order.PushFront(&sharedWork{key: key})
	}
	m.order.MoveToFront(m.byKey[key])
	return m.byKey[key].Value.(*sharedWork)
}

func (m *memo) account(work *sharedWork, bytes int64) {
	const overhead = 256
	m.mu.Lock()
	defer m.mu.Unlock()
	if entry := m.byKey[work.key]; entry != nil && entry.Value == work {
		work.bytes = bytes + overhead
		m.bytes += work.bytes
	}
	for m.bytes > m.room {
		oldest := m.order.Remove(m.order.Back()).(*sharedWork)
		delete(m.byKey, oldest.key)
		m.bytes -= oldest.bytes
	}
}
