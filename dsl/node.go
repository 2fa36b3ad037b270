package dsl

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"

	"github.com/gyrus/gyrus/engine"
)

// metaArguments lists the engine's arguments that a kind takes. An argument
// of its own comes before one of the same name.
func metaArguments(kind *engine.Kind) []string {
	names := []string{"sweep", "where", "skip", "store", "allow_leakage"}
	if kind.Gathers() {
		names = append(names, "over", "allow_missing")
	}
	return slices.DeleteFunc(names, func(name string) bool { return kind.Arg(name) != nil })
}

// nodeBlock is a node with the block that declares it.
type nodeBlock struct {
	node   *engine.Node
	module *module
	block  *hclsyntax.Block
	value  cty.Value
	// swept holds the value behind each label of a sweep, here or above.
	swept map[engine.Coord]cty.Value
	// mentioned lists the dimensions that its arguments name, read or not.
	mentioned []string
	// ifNeeded holds the errors that count only if an output needs the node.
	ifNeeded hcl.Diagnostics
	// optional is true if some expression may choose the node or not.
	optional bool
}

func (m *module) declareNode(block *hclsyntax.Block) {
	node := &engine.Node{Name: m.prefix + block.Type + "." + block.Labels[0], Kind: m.w.kinds[block.Type], Dir: m.dir, WorkflowDir: m.w.Dir}
	b := &nodeBlock{node: node, module: m, block: block, value: nodeValue(node), swept: map[engine.Coord]cty.Value{}}
	if m.nodes[block.Type] == nil {
		m.nodes[block.Type] = map[string]*nodeBlock{}
	}
	m.nodes[block.Type][block.Labels[0]], m.w.blocks[node], m.w.nodes = b, b, append(m.w.nodes, b)
}

func (b *nodeBlock) build() {
	node, meta := b.node, metaArguments(b.node.Kind)
	body := b.prepareBody(b.block, node.Kind.Schema, "", meta)
	node.Body = func(each engine.Coords) (engine.Body, error) { return body.evaluate(b, each) }
	for _, arg := range node.Kind.Args {
		if arg.IsInput() {
			b.wire(arg)
		}
	}
	node.Over = decodeConstant[[]string](b, "over", "a list of dimensions, such as [\"run\"]")
	node.AllowMissing = decodeConstant[bool](b, "allow_missing", "true or false")
	if reason, ok := b.constant("allow_leakage"); ok && reason.Type() != cty.String {
		b.fail("allow_leakage", "allow_leakage must give a reason", `Write allow_leakage = "why this is acceptable"; the report prints it.`)
	} else if ok {
		node.AllowLeakage = strings.TrimSpace(reason.AsString())
	}
	for m := b.module; m != nil; m = m.parent {
		node.Strict = node.Strict || m.strict
	}
	b.readResources()
	b.readSweep()
	node.Where, node.WhereUses = b.readTest("where", true)
	if slices.Contains(meta, "skip") {
		node.Skip, node.SkipUses = b.readTest("skip", false)
		b.mentioned = append(b.mentioned, node.SkipUses...)
	}
	if slices.Contains(meta, "store") {
		if store := decodeConstant[*bool](b, "store", "true or false"); store != nil {
			node.Store = map[bool]engine.Store{true: engine.StoreAll, false: engine.StoreNone}[*store]
		}
	}
}

func (b *nodeBlock) fail(arg, summary, remedy string) {
	b.node.Invalid = true
	b.ifNeeded = append(b.ifNeeded, problem(b.locate(arg).Ptr(), b.node.Name+": "+summary, remedy))
}

// constant evaluates an argument that is the same for all instances. It is
// not ok if the argument is absent, null or wrong.
func (b *nodeBlock) constant(name string) (value cty.Value, ok bool) {
	attr := b.block.Body.Attributes[name]
	if attr == nil {
		return cty.NilVal, false
	}
	value, diags := b.module.evaluate(attr.Expr)
	b.ifNeeded, b.node.Invalid = append(b.ifNeeded, diags...), b.node.Invalid || !value.IsKnown()
	return value, value.IsKnown() && !value.IsNull()
}

func decodeConstant[T any](b *nodeBlock, name, wanted string) (decoded T) {
	value, ok := b.constant(name)
	if !ok {
		return decoded
	}
	plainValue, err := plain(value)
	if err == nil {
		decoded, err = engine.DecodeValue[T](plainValue)
	}
	if err != nil {
		b.fail(name, fmt.Sprintf("%s: %v", name, err), "It takes "+wanted+".")
	}
	return decoded
}

func (b *nodeBlock) wire(arg *engine.Arg) {
	if arg.Required && !b.module.w.require(b.block, arg.Name) {
		b.node.Invalid = true
		return
	}
	value, ok := b.constant(arg.Name)
	connect := func(branch string, value cty.Value) {
		if from, isNode := sourceOf(value); isNode {
			b.node.Inputs = append(b.node.Inputs, engine.Input{Arg: arg.Name, Branch: branch, From: from})
		} else if !value.IsNull() && value.Type().IsTupleType() {
			b.fail(arg.Name, arg.Name+" takes one node, not a list", `Put them side by side with merge, as inputs = { first = KIND.a, second = KIND.b }; over = ["branch"] then gathers them.`)
		} else {
			b.fail(arg.Name, fmt.Sprintf("%s needs a node, not %s", arg.Name, show(value)), "Write KIND.name without quotes, such as filter.mu_beta.")
		}
	}
	switch _, isNode := sourceOf(value); {
	case !ok && (!arg.Required || b.node.Invalid):
	case !arg.Branches && !arg.Named:
		connect("", value)
	case !ok || isNode || !value.Type().IsObjectType() && !value.Type().IsMapType():
		b.fail(arg.Name, arg.Name+" needs a name for each node", "Write "+arg.Name+" = { first = KIND.a, second = KIND.b }.")
	default:
		branches := value.AsValueMap()
		for _, name := range b.writtenOrder(arg.Name, branches) {
			if !branches[name].IsNull() {
				connect(name, branches[name])
			}
		}
		if arg.Branches && len(b.node.Inputs) == 0 && !b.node.Invalid {
			b.fail(arg.Name, arg.Name+" names no node", "Give at least one.")
		}
	}
}

// writtenOrder lists a map's keys as the argument spells them out, if it
// does; cty has sorted them. Tables and figures then follow the analyst's order.
func (b *nodeBlock) writtenOrder(arg string, entries map[string]cty.Value) []string {
	position := map[string]int{}
	_ = hclsyntax.VisitAll(b.block.Body.Attributes[arg].Expr, func(node hclsyntax.Node) hcl.Diagnostics {
		if key, ok := node.(*hclsyntax.ObjectConsKeyExpr); ok {
			if name, diags := key.Value(nil); !diags.HasErrors() && name.Type() == cty.String && position[name.AsString()] == 0 {
				position[name.AsString()] = len(position) + 1
			}
		}
		return nil
	})
	keys := slices.SortedFunc(maps.Keys(entries), engine.CompareNatural)
	slices.SortStableFunc(keys, func(x, y string) int { return position[x] - position[y] })
	return keys
}

// each gives the named dimensions as values, or nil if some are missing.
func (b *nodeBlock) each(coords engine.Coords, names []string) map[string]cty.Value {
	values := map[string]cty.Value{}
	for _, name := range names {
		label, ok := coords.Get(name)
		if !ok {
			return nil
		}
		if values[name], ok = b.swept[engine.Coord{Name: name, Value: label}]; !ok {
			values[name] = cty.StringVal(label)
		}
	}
	return values
}

// readTest prepares an argument that is true or false for each instance, and
// lists the dimensions that it reads.
func (b *nodeBlock) readTest(name string, ifNull bool) (test func(engine.Coords) (bool, error), uses []string) {
	attr := b.block.Body.Attributes[name]
	if attr == nil {
		return nil, nil
	}
	expr := b.module.prepare(attr.Expr)
	expr.forgetUnreadDimensions()
	return func(coords engine.Coords) (bool, error) {
		value, diags := expr.valueFor(b.each(coords, expr.each))
		switch {
		case diags.HasErrors():
			return false, asError(name, attr.SrcRange, diags)
		case !value.IsKnown() || value.IsNull():
			return ifNull, nil
		case value.Type() != cty.Bool:
			return false, engine.BadArg(name, "%s must be true or false, not %s", name, show(value)).Fix(`Write a test, such as each.run == "06".`)
		}
		return value.True(), nil
	}, expr.each
}
