// Package features holds the kinds that compute features.
package features

import "github.com/gyrus/gyrus/engine"

const area = "features"

// Kinds lists the package's kinds.
func Kinds() []*engine.Kind {
	return []*engine.Kind{
		psdKind(),
		bandPowerKind(),
		timeFrequencyKind(),
		erdKind(),
		peaksKind(),
		measureKind(),
		cspKind(),
		xdawnKind(),
		tangentSpaceKind(),
	}
}
