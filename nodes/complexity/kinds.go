// Package complexity holds the kinds that split a signal into modes and
// measure how predictable it is.
package complexity

import "github.com/gyrus/gyrus/engine"

const area = "complexity"

// Kinds lists the package's kinds.
func Kinds() []*engine.Kind {
	return []*engine.Kind{
		eemdKind(),
		hilbertKind(),
		expmseKind(),
		entropyKind(),
	}
}
