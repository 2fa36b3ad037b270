package dsl

import (
	"fmt"
	"path/filepath"
	"strings"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/ext/typeexpr"
	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"
	"github.com/zclconf/go-cty/cty/convert"
)

type variable struct {
	block    *hclsyntax.Block
	wanted   cty.Type
	typeName string
	isPath   bool // or a list of paths
	given    *setting
}

// setting is a value for a variable, and where it was given.
type setting struct {
	value cty.Value
	dir   string // that relative paths start from
	at    *hcl.Range
}

func (m *module) readVariable(block *hclsyntax.Block) *variable {
	w, v := m.w, &variable{block: block, wanted: cty.DynamicPseudoType}
	w.allowOnly(block, []string{"validation"}, "type", "default", "description")
	for _, rule := range block.Body.Blocks {
		w.allowOnly(rule, nil, "condition", "error_message")
		w.require(rule, "condition")
	}
	attr := block.Body.Attributes["type"]
	if attr == nil {
		return v
	}
	v.typeName = string(attr.Expr.Range().SliceBytes(w.files[attr.SrcRange.Filename].Bytes))
	switch strings.ReplaceAll(v.typeName, " ", "") {
	case "path":
		v.wanted, v.isPath = cty.String, true
	case "list(path)":
		v.wanted, v.isPath = cty.List(cty.String), true
	case "node":
	default:
		var diags hcl.Diagnostics
		if v.wanted, diags = typeexpr.TypeConstraint(attr.Expr); diags.HasErrors() {
			v.wanted = cty.DynamicPseudoType
			w.errorf(attr.Expr.Range(), v.typeName+" is not a type", "Use string, number, bool, path, node, any, list(T), map(T) or object({ name = T }), without quotes.")
		}
	}
	return v
}

func (m *module) variable(name string) (cty.Value, hcl.Diagnostics) {
	v := m.variables[name]
	value, diags := m.once("var."+name, v.block.DefRange(), func() (cty.Value, hcl.Diagnostics) {
		given, diags := m.settingOf(v)
		if diags.HasErrors() || !given.value.IsWhollyKnown() {
			return cty.DynamicVal, diags
		}
		value, err := convert.Convert(given.value, v.wanted)
		if _, isNode := sourceOf(value); err == nil && v.typeName == "node" && !isNode && !value.IsNull() {
			err = fmt.Errorf("a node is required")
		}
		if err != nil {
			return cty.DynamicVal, hcl.Diagnostics{problem(given.at, fmt.Sprintf("var.%s cannot be %s: %v", name, show(given.value), err), "Give it a value of type "+v.typeName+".")}
		}
		if v.isPath {
			value = resolvePaths(value, given.dir)
		}
		// A rule reads its own variable, so the value must be there first.
		*m.values["var."+name] = symbol{value: value, done: true}
		return value, m.validate(v, value, given.at)
	})
	return value, diags
}

func (m *module) settingOf(v *variable) (setting, hcl.Diagnostics) {
	name := v.block.Labels[0]
	if v.given != nil {
		if v.given.at == nil {
			v.given.at = v.block.DefRange().Ptr()
		}
		return *v.given, nil
	}
	scope, attr := m, v.block.Body.Attributes["default"]
	if m.call != nil && m.call.Body.Attributes[name] != nil {
		scope, attr = m.parent, m.call.Body.Attributes[name]
	}
	if attr != nil {
		value, diags := scope.evaluate(attr.Expr)
		return setting{value, scope.dir, attr.Expr.Range().Ptr()}, diags
	}
	if m.call != nil || m.w.opts.Draft {
		return setting{value: cty.DynamicVal}, nil // a module's is reported at the call
	}
	return setting{}, hcl.Diagnostics{problem(v.block.DefRange().Ptr(), fmt.Sprintf("var.%s has no value", name),
		strings.TrimSpace(fmt.Sprintf("Set it with --var %s=VALUE, or give it a default. %s", name, m.w.literal(v.block.Body, "description"))))}
}

func (m *module) validate(v *variable, value cty.Value, at *hcl.Range) (diags hcl.Diagnostics) {
	for _, rule := range v.block.Body.Blocks {
		condition := rule.Body.Attributes["condition"]
		if condition == nil {
			continue
		}
		holds, more := m.evaluate(condition.Expr)
		if diags = append(diags, more...); !holds.IsKnown() {
			continue
		}
		if holds.Type() != cty.Bool || holds.IsNull() {
			diags = append(diags, problem(condition.Expr.Range().Ptr(), "a condition must be true or false", "Write a comparison, such as var.low > 0."))
		} else if holds.False() {
			diags = append(diags, problem(at, fmt.Sprintf("var.%s cannot be %s", v.block.Labels[0], show(value)), m.text(rule.Body, "error_message")))
		}
	}
	return diags
}

func resolvePaths(value cty.Value, dir string) cty.Value {
	resolved, _ := cty.Transform(value, func(_ cty.Path, item cty.Value) (cty.Value, error) { // the callback never fails
		if item.Type() == cty.String && !item.IsNull() && item.AsString() != "" && !filepath.IsAbs(item.AsString()) && !strings.Contains(item.AsString(), "://") {
			item = cty.StringVal(filepath.Join(dir, item.AsString()))
		}
		return item, nil
	})
	return resolved
}
