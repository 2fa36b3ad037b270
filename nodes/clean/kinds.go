// Package clean holds the kinds that clean signals and epochs.
package clean

import "github.com/gyrus/gyrus/engine"

const area = "cleaning"

// Kinds lists the package's kinds.
func Kinds() []*engine.Kind {
	return []*engine.Kind{
		pickKind(),
		montageKind(),
		badChannelsKind(),
		filterKind(),
		notchKind(),
		resampleKind(),
		referenceKind(),
		interpolateKind(),
		detectKind(),
		sspKind(),
		icaKind(),
		rejectKind(),
		standardizeKind(),
	}
}
