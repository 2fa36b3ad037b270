// Package par lets numerics share the engine's cores without importing it.
package par

// Runner runs loops. *engine.Env is one.
type Runner interface {
	// Workers bounds the worker numbers that Parallel hands out.
	Workers() int
	// Parallel calls body for i from 0 to n-1, and stops at an error or an
	// interruption. Results must not depend on worker, which selects scratch.
	Parallel(n int, body func(worker, i int) error) error
}

// Serial is a Runner on the calling goroutine.
type Serial struct{}

// Workers returns 1.
func (Serial) Workers() int { return 1 }

// Parallel runs the loop in order.
func (Serial) Parallel(n int, body func(worker, i int) error) error {
	for i := range n {
		if err := body(0, i); err != nil {
			return err
		}
	}
	return nil
}
