// Package trials holds the kinds that cut, label, gather and split trials.
package trials

import "github.com/gyrus/gyrus/engine"

const area = "trials"

// Kinds lists the package's kinds.
func Kinds() []*engine.Kind {
	return []*engine.Kind{
		epochKind(),
		baselineKind(),
		binKind(),
		relabelKind(),
		subsetKind(),
		averageKind(),
		differenceKind(),
		cropKind(),
		concatKind(),
		combineKind(),
		mergeKind(),
		splitKind(),
	}
}
