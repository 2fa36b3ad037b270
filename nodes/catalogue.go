// Package nodes lists the kinds of node that Gyrus comes with.
package nodes

import (
	"slices"
	"strings"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/clean"
	"github.com/gyrus/gyrus/nodes/complexity"
	"github.com/gyrus/gyrus/nodes/cortical"
	"github.com/gyrus/gyrus/nodes/explain"
	"github.com/gyrus/gyrus/nodes/external"
	"github.com/gyrus/gyrus/nodes/features"
	"github.com/gyrus/gyrus/nodes/figures"
	"github.com/gyrus/gyrus/nodes/learn"
	"github.com/gyrus/gyrus/nodes/source"
	"github.com/gyrus/gyrus/nodes/statistics"
	"github.com/gyrus/gyrus/nodes/trials"
	"github.com/gyrus/gyrus/nodes/vision"
)

// Catalogue returns every built-in kind, in the order of a typical study.
func Catalogue() []*engine.Kind {
	kinds := slices.Concat(
		source.Kinds(),
		clean.Kinds(),
		trials.Kinds(),
		cortical.Kinds(),
		features.Kinds(),
		complexity.Kinds(),
		vision.Kinds(),
		learn.Kinds(),
		explain.Kinds(),
		statistics.Kinds(),
		figures.Kinds(),
		external.Kinds(),
	)
	for _, kind := range kinds {
		kind.Traits = append(slices.Clip(kind.Traits), engine.TakesViews) // they read trials through At and Rows
		kind.Synonyms = strings.Fields(synonyms[kind.Name])
	}
	return kinds
}
