package dsl

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/hashicorp/hcl/v2/hclsyntax"

	"github.com/gyrus/gyrus/engine"
)

// attributesOf lists a body's arguments in the order they are written in.
func attributesOf(body *hclsyntax.Body) []*hclsyntax.Attribute {
	return slices.SortedFunc(maps.Values(body.Attributes), func(a, b *hclsyntax.Attribute) int { return a.SrcRange.Start.Byte - b.SrcRange.Start.Byte })
}

// allowOnly reports the arguments and nested blocks that are not listed.
func (w *Workflow) allowOnly(block *hclsyntax.Block, blockTypes []string, args ...string) (ok bool) {
	before := len(w.diags)
	for _, attr := range attributesOf(block.Body) {
		if slices.Contains(args, attr.Name) {
			continue
		}
		remedy := suggestArgument(attr.Name, args)
		if slices.Contains(blockTypes, attr.Name) {
			remedy = fmt.Sprintf("It is a block: write %s { } without the equals sign.", attr.Name)
			if attr.Name == "output" {
				remedy = `It is a block: write output "my_name" { }.`
			}
		}
		w.errorf(attr.NameRange, fmt.Sprintf("%s has no argument %q", block.Type, attr.Name), remedy)
	}
	for _, inner := range block.Body.Blocks {
		switch {
		case slices.Contains(args, inner.Type) && !slices.Contains(blockTypes, inner.Type):
			w.errorf(inner.TypeRange, fmt.Sprintf("%s is an argument, not a block", inner.Type), fmt.Sprintf("Write %s = { }.", inner.Type))
		case !slices.Contains(blockTypes, inner.Type):
			remedy := engine.Suggest(inner.Type, blockTypes)
			if inner.Type == "output" {
				remedy = "An output stands by itself, or directly inside a node; move it out of this block."
			}
			w.errorf(inner.TypeRange, fmt.Sprintf("%s takes no block %q", block.Type, inner.Type), remedy)
		case len(inner.Labels) > 0:
			w.errorf(inner.LabelRanges[0], fmt.Sprintf("a nested %s block takes no name", inner.Type), fmt.Sprintf("Write %s { }.", inner.Type))
		}
	}
	return len(w.diags) == before
}

func (w *Workflow) require(block *hclsyntax.Block, arg string) bool {
	if block.Body.Attributes[arg] == nil {
		w.errorf(block.DefRange(), fmt.Sprintf("%s needs the argument %q", strings.Join(append([]string{block.Type}, block.Labels...), "."), arg), fmt.Sprintf("Add a line %s = ...", arg))
	}
	return block.Body.Attributes[arg] != nil
}
