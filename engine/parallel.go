package engine

import (
	"sync"
	"sync/atomic"
)

// Workers is the most goroutines that Parallel uses.
func (e *Env) Workers() int { return cap(e.cores) }

// Parallel calls body for i from 0 to n-1, on this core and on any that are
// or fall idle. Worker is below Workers and selects scratch space; results
// must not depend on it. Parallel stops at an error or an interruption, and
// returns the error with the lowest i.
func (e *Env) Parallel(n int, body func(worker, i int) error) error {
	l := &loop{env: e, n: n, body: body, failedAt: n}
	l.work(0)
	l.helpers.Wait()
	return l.err
}

type loop struct {
	env     *Env
	n       int
	body    func(worker, i int) error
	next    atomic.Int64
	helpers sync.WaitGroup

	mu       sync.Mutex
	failedAt int
	err      error
}

func (l *loop) work(worker int) {
	i, hired := 0, 1
	err := guard(func() error {
		for i = int(l.next.Add(1)) - 1; i < l.n; i = int(l.next.Add(1)) - 1 {
			for worker == 0 && hired < min(l.env.Workers(), l.n-i) && l.hire(hired) {
				hired++
			}
			if err := l.env.ctx.Err(); err != nil {
				return err
			}
			if err := l.body(worker, i); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		l.next.Store(int64(l.n))
		l.mu.Lock()
		defer l.mu.Unlock()
		if i < l.failedAt {
			l.failedAt, l.err = i, err
		}
	}
}

// hire starts a helper if a core is idle.
func (l *loop) hire(worker int) bool {
	select {
	case l.env.cores <- struct{}{}:
		l.env.helped.Store(max(l.env.helped.Load(), int32(worker)))
		l.helpers.Go(func() {
			defer func() { <-l.env.cores }()
			l.work(worker)
		})
		return true
	default:
		return false
	}
}
