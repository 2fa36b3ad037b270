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
	uses := slices.Clone(b.node.Uses)
	for _, name := range b.node.WhereUses {
		uses = append(uses, engine.Use{Dimension: name, Arg: "where"})
	}
	for _, name := range b.node.SkipUses {
		uses = append(uses, engine.Use{Dimension: name, Arg: "skip"})
	}
	done := map[string]bool{}
	for _, use := range uses {
		if !done[use.Dimension] {
			done[use.Dimension] = true
			b.inheritSweep(use)
		}
	}
}

// inheritSweep refuses a label that two sweeps above give different values:
// `each` would hold one of them for the instances of both.
func (b *nodeBlock) inheritSweep(use engine.Use) {
	from := map[string]*nodeBlock{}
	for _, origin := range b.sweepsOf(use.Dimension, map[*nodeBlock]bool{}) {
		for _, label := range origin.sweptLabels(use.Dimension) {
			coord := engine.Coord{Name: use.Dimension, Value: label}
			if first := from[label]; first == nil {
				from[label], b.swept[coord] = origin, origin.swept[coord]
			} else if !sameValue(b.swept[coord], origin.swept[coord]) {
				b.fail(use.Arg, fmt.Sprintf("each.%s has two values for %q: %s from %s, and %s from %s", use.Dimension, label,
					show(b.swept[coord]), first.node.Name, show(origin.swept[coord]), origin.node.Name), "Give the two values different names in their sweeps.")
				return
			}
		}
	}
}

// sweepsOf finds the nodes whose sweeps give this one a dimension. A sweep
// that has been gathered on the way only shares its name.
func (b *nodeBlock) sweepsOf(dimension string, seen map[*nodeBlock]bool) (origins []*nodeBlock) {
	if b.sweptLabels(dimension) != nil {
		return []*nodeBlock{b}
	}
	for _, input := range b.node.Inputs {
		if above := b.module.w.blocks[input.From.Node]; !seen[above] && !slices.Contains(above.node.Over, dimension) {
			seen[above] = true
			origins = append(origins, above.sweepsOf(dimension, seen)...)
		}
	}
	return origins
}

func (b *nodeBlock) sweptLabels(dimension string) []string {
	for _, sweep := range b.node.Sweep {
		if sweep.Name == dimension {
			return sweep.Values
		}
	}
	return nil
}

// sameValue takes a list for a tuple, and 2 for "2", as arguments do.
func sameValue(a, b cty.Value) bool {
	x, _ := plain(a)
	y, _ := plain(b)
	return fmt.Sprint(x) == fmt.Sprint(y)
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
