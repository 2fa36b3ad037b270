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

// stepsOf gives the names that a reference starts with: a.b["c"][0] is a, b, c.
func stepsOf(traversal hcl.Traversal) []string {
	steps := []string{traversal.RootName()}
	for _, step := range traversal[1:] {
		if attr, ok := step.(hcl.TraverseAttr); ok {
			steps = append(steps, attr.Name)
		} else if index, ok := step.(hcl.TraverseIndex); ok && index.Key.Type() == cty.String {
			steps = append(steps, index.Key.AsString())
		} else {
			break
		}
	}
	return steps
}

// checkReferences reports names that do not exist, needed or not.
func (m *module) checkReferences() {
	for _, block := range m.blocks {
		m.checkBody(block.Type, block.Body, m.w.kinds[block.Type])
	}
}

func (m *module) checkBody(blockType string, body *hclsyntax.Body, kind *engine.Kind) {
	for _, attr := range attributesOf(body) {
		if blockType == "variable" && attr.Name == "type" {
			continue
		}
		eachAllowed := kind != nil
		if blockType != "" && kind != nil {
			arg := kind.Arg(attr.Name)
			eachAllowed = attr.Name == "where" || attr.Name == "skip" || !slices.Contains(metaArguments(kind), attr.Name) && (arg == nil || !arg.IsInput())
		}
		for _, traversal := range attr.Expr.Variables() {
			if err, _ := m.checkReference(stepsOf(traversal), eachAllowed); err != nil {
				m.w.errorf(traversal.SourceRange(), err.Message, err.Remedy)
			}
		}
		m.markOptional(attr.Expr)
	}
	for _, inner := range body.Blocks {
		if inner.Type == "resources" {
			m.checkBody("", inner.Body, nil)
		} else {
			m.checkBody("", inner.Body, kind)
		}
	}
}

// markOptional notes the nodes that an expression may or may not choose.
func (m *module) markOptional(expr hclsyntax.Expression) {
	if _, direct := expr.(*hclsyntax.ScopeTraversalExpr); direct {
		return
	}
	for _, traversal := range expr.Variables() {
		steps := append(stepsOf(traversal), "")
		for _, block := range m.w.nodes {
			if name := m.prefix + steps[0] + "." + steps[1]; block.node.Name == name || strings.HasPrefix(block.node.Name, name+".") {
				block.optional = true
			}
		}
	}
}

// checkReference can fail without an error, if the cause is reported elsewhere.
func (m *module) checkReference(steps []string, eachAllowed bool) (err *engine.Error, ok bool) {
	root := steps[0]
	known, isRoot := m.namesUnder(root)
	if len(steps) > 1 && !slices.Contains(known, steps[1]) && root != "each" {
		if _, misspeltKind := m.declared["unknown."+steps[1]]; misspeltKind {
			return nil, false
		}
	}
	switch {
	case !isRoot && len(steps) == 1:
		return engine.Errorf("%q is not defined", root).Fix("%s", remedyForBareWord(root)), false
	case !isRoot:
		return engine.Errorf("%q is not a kind of node, nor var, local, module or each", root).Fix("%s", engine.Suggest(root+"."+steps[1], m.allNames())), false
	case len(steps) == 1:
		return engine.Errorf("%s needs a name after it", root).Fix("Write %s.NAME.", root), false
	case root == "each" && !eachAllowed:
		return engine.Errorf("each cannot be used here").Fix("It works in a node's own arguments and in where; the wiring is the same for all instances."), false
	case root == "each":
		return nil, true
	case !slices.Contains(known, steps[1]):
		return engine.Errorf("there is no %s.%s", root, steps[1]).Fix("%s", engine.Suggest(root+"."+steps[1], m.allNames())), false
	case root == "module" && m.children[steps[1]] == nil:
		return nil, false
	case len(steps) == 2 || root == "var" || root == "local":
		return nil, true
	}
	var ports []string
	if root == "module" {
		ports = m.children[steps[1]].outputOrder
	} else {
		for _, port := range m.w.kinds[root].Ports {
			if port.Name != "" {
				ports = append(ports, port.Name)
			}
		}
	}
	if slices.Contains(ports, steps[2]) {
		return nil, true
	}
	remedy := engine.Suggest(steps[2], ports)
	if len(ports) == 0 && root != "module" {
		remedy = fmt.Sprintf("It has one result: write %s.%s.", root, steps[1])
	}
	return engine.Errorf("%s.%s has no output %q", root, steps[1], steps[2]).Fix("%s", remedy), false
}

func (m *module) namesUnder(root string) (names []string, isRoot bool) {
	switch root {
	case "var":
		return slices.Sorted(maps.Keys(m.variables)), true
	case "local":
		return slices.Sorted(maps.Keys(m.locals)), true
	case "module":
		return slices.Sorted(maps.Keys(m.children)), true
	}
	return slices.Sorted(maps.Keys(m.nodes[root])), root == "each" || m.w.kinds[root] != nil
}

func (m *module) allNames() (all []string) {
	for _, root := range append(slices.Sorted(maps.Keys(m.nodes)), "var", "local", "module") {
		names, _ := m.namesUnder(root)
		for _, name := range names {
			all = append(all, root+"."+name)
		}
	}
	return all
}
