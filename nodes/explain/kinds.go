// Package explain holds the kinds that show what a model relies on.
package explain

import "github.com/gyrus/gyrus/engine"

const area = "explaining"

// Kinds lists the package's kinds.
func Kinds() []*engine.Kind {
	return []*engine.Kind{
		saliencyKind(),
		occlusionKind(),
		attentionKind(),
		weightsKind(),
		connectivityKind(),
	}
}
