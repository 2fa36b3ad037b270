// Package source holds the kinds that bring data into a workflow.
package source

import "github.com/gyrus/gyrus/engine"

const area = "data"

// Kinds lists the package's kinds.
func Kinds() []*engine.Kind {
	return []*engine.Kind{
		loadKind(),
		downloadKind(),
		tableKind(),
		simulateKind(),
	}
}
