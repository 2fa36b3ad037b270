// Package cortical holds the kinds that lead from sensors to the cortex.
package cortical

import (
	"github.com/gyrus/gyrus/engine"
)

const area = "sources"

// Kinds lists the package's kinds.
func Kinds() []*engine.Kind {
	return []*engine.Kind{
		cortexKind(),
		forwardKind(),
		covarianceKind(),
		cortexMapKind(),
		priorKind(),
		inverseKind(),
		regionsKind(),
		verticesKind(),
	}
}
