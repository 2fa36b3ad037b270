// Package learn holds the kinds that train, apply and score models.
package learn

import "github.com/gyrus/gyrus/engine"

const area = "learning"

// Kinds lists the package's kinds.
func Kinds() []*engine.Kind {
	return []*engine.Kind{
		trainKind(),
		loadModelKind(),
		predictKind(),
		applyKind(),
		selectKind(),
		evaluateKind(),
		ganKind(),
		generateKind(),
	}
}
