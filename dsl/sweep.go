package dsl

import (
	"fmt"
	"slices"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"

	"github.com/gyrus/gyrus/engine"
)

func (b *nodeBlock) readSweep() {
	const remedy = "Write sweep = { order = [2, 4] }, or name the values: sweep = { band = { mu = [8, 13], beta = [14, 30] } }."
	value, ok := b.constant("sweep")
	if !ok {
		return
	}
	if !value.Type().IsObjectType() && !value.Type().IsMapType() {
		b.fail("sweep", "sweep must name its dimensions", remedy)
		return
	}
	dimensions := value.AsValueMap()
	for _, name := range b.writtenOrder("sweep", dimensions) {
		values, sweep := dimensions[name], engine.Sweep{Name: name}
		if !hclsyntax.ValidIdentifier(name) || values.IsNull() || !values.CanIterateElements() || values.LengthInt() == 0 {
			b.fail("sweep", fmt.Sprintf("the sweep %q needs a plain name and a list of values", name), remedy)
			return
		}
		var items []cty.Value
		if values.Type().IsObjectType() || values.Type().IsMapType() {
			named := values.AsValueMap()
			sweep.Values = b.writtenOrder("sweep", named)
			for _, label := range sweep.Values {
				items = append(items, named[label])
			}
		} else {
			items = values.AsValueSlice()
			for _, item := range items {
				sweep.Values = append(sweep.Values, labelOf(item))
			}
		}
		for i, label := range sweep.Values {
			coord := engine.Coord{Name: name, Value: label}
			if _, repeated := b.swept[coord]; repeated || label == "" {
				b.fail("sweep", fmt.Sprintf("value %d of the sweep %q is repeated, or has no short name", i+1, name), remedy)
				return
			}
			b.swept[coord] = items[i]
		}
		b.node.Sweep = append(b.node.Sweep, sweep)
	}
}

// inheritSweeps lets `each` give a swept number as a number below the sweep.
func (b *nodeBlock) inheritSweeps() {
	if len(b.node.Uses)+len(b.node.WhereUses) == 0 {
		return
	}
	for _, ancestor := range b.node.Ancestors() {
		for coord, value := range b.module.w.blocks[ancestor].swept {
			if _, nearer := b.swept[coord]; !nearer {
				b.swept[coord] = value
			}
		}
	}
}

// unreadSweeps refuses a sweep that is named after an argument and sets none:
// its instances would all be alike, under labels that say otherwise.
func (w *Workflow) unreadSweeps(needed []*engine.Node) (diags hcl.Diagnostics) {
	read := map[string]bool{}
	for _, node := range w.allNodes() {
		for _, dimension := range w.blocks[node].mentioned {
			read[dimension] = true
		}
	}
	for _, node := range needed {
		b := w.blocks[node]
		for _, sweep := range node.Sweep {
			if !read[sweep.Name] && takesArgument(b.block, node.Kind.Schema, sweep.Name) {
				diags = append(diags, problem(b.locate("sweep").Ptr(), fmt.Sprintf("%s: no argument reads each.%s, so all its values would give the same result", node.Name, sweep.Name),
					fmt.Sprintf("A sweep only adds a dimension. Write %[1]s = each.%[1]s to use it.", sweep.Name)))
			}
		}
	}
	return diags
}

func takesArgument(block *hclsyntax.Block, schema *engine.Schema, name string) bool {
	return schema.Arg(name) != nil || slices.ContainsFunc(block.Body.Blocks, func(inner *hclsyntax.Block) bool {
		_, innerSchema := schema.Block(inner.Type)
		return innerSchema != nil && takesArgument(inner, innerSchema, name)
	})
}
