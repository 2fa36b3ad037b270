// Package statistics holds the kinds that narrow, summarise and test tables.
package statistics

import "github.com/gyrus/gyrus/engine"

const area = "statistics"

// Kinds lists the package's kinds.
func Kinds() []*engine.Kind {
	return []*engine.Kind{
		rowsKind(),
		joinKind(),
		summarizeKind(),
		tTestKind(),
		wilcoxonKind(),
		permutationKind(),
		anovaKind(),
		correlateKind(),
		clusterTestKind(),
		effectsKind(),
	}
}
