package dsl

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/ext/typeexpr"
	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"
	"github.com/zclconf/go-cty/cty/convert"

	"github.com/gyrus/gyrus/engine"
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

// setVariables takes in --var-file and --var, and checks the root's variables.
func (w *Workflow) setVariables(root *module) {
	names := slices.Sorted(maps.Keys(root.variables))
	for _, path := range w.opts.VarFiles {
		if _, err := os.Stat(path); err != nil && !filepath.IsAbs(path) {
			if _, err := os.Stat(filepath.Join(root.shown, path)); err == nil {
				path = filepath.Join(root.shown, path)
			}
		}
		body := w.parse(path, nil)
		if body == nil {
			continue
		}
		w.allowOnly(&hclsyntax.Block{Type: "the workflow", Body: body}, nil, names...)
		for _, attr := range attributesOf(body) {
			value, diags := attr.Expr.Value(withLoopBudget(baseContext))
			if w.diags = append(w.diags, diags...); root.variables[attr.Name] != nil {
				root.variables[attr.Name].given = &setting{value, root.dir, attr.Expr.Range().Ptr()}
			}
		}
	}
	for _, text := range w.opts.Vars {
		name, raw, ok := strings.Cut(text, "=")
		name = strings.TrimSpace(name)
		if v := root.variables[name]; !ok {
			w.diags = append(w.diags, problem(nil, fmt.Sprintf("--var %s has no value", text), "Write --var NAME=VALUE."))
		} else if v == nil {
			w.diags = append(w.diags, problem(nil, fmt.Sprintf("--var %s: the workflow has no variable %q", text, name), engine.Suggest(name, names)))
		} else {
			here, _ := filepath.Abs(".") // without it, relative paths fail where they are used
			v.given = &setting{value: v.parse(raw), dir: here}
		}
	}
	for _, block := range root.blocks {
		if block.Type != "variable" || w.opts.WiringOnly && root.variables[block.Labels[0]].given == nil {
			continue
		}
		value, diags := root.variable(block.Labels[0])
		plainValue, _ := plain(value) // an invalid value is already reported
		w.diags = append(w.diags, diags...)
		w.Variables = append(w.Variables, Variable{block.Labels[0], strings.TrimSpace(w.literal(block.Body, "description")), plainValue})
	}
}

// parse reads a value from the command line. Text needs no quotes there, and
// is never read as a number: run 06 must not become run 6.
func (v *variable) parse(raw string) cty.Value {
	wanted := v.wanted
	if attr := v.block.Body.Attributes["default"]; attr != nil && wanted == cty.DynamicPseudoType {
		if value, diags := attr.Expr.Value(withLoopBudget(baseContext)); !diags.HasErrors() {
			if wanted = value.Type(); wanted.IsTupleType() && value.LengthInt() > 0 {
				wanted = cty.List(wanted.TupleElementType(0))
			}
		}
	}
	if wanted == cty.String {
		if home, err := os.UserHomeDir(); v.isPath && err == nil && strings.HasPrefix(raw, "~/") {
			raw = filepath.Join(home, raw[2:])
		}
		return cty.StringVal(raw)
	}
	source := strings.TrimSpace(raw)
	if word := foreignValues[strings.ToLower(source)]; word != "" && (wanted == cty.Bool || wanted == cty.Number) {
		source = word
	}
	if wanted.IsListType() || wanted.IsSetType() {
		if strings.HasPrefix(source, "(") && strings.HasSuffix(source, ")") { // a Python tuple
			source = "[" + source[1:len(source)-1] + "]"
		}
		if wanted.ElementType() == cty.String && !strings.Contains(source, `"`) {
			var items []cty.Value
			for item := range strings.FieldsFuncSeq(strings.Trim(source, "[]"), func(r rune) bool { return r == ',' }) {
				items = append(items, cty.StringVal(strings.Trim(item, " '")))
			}
			return cty.TupleVal(items)
		}
		if !strings.HasPrefix(source, "[") && !strings.Contains(source, "(") {
			source = "[" + source + "]"
		}
	}
	if expr, diags := hclsyntax.ParseExpression([]byte(source), "", hcl.InitialPos); !diags.HasErrors() {
		if value, diags := expr.Value(baseContext); !diags.HasErrors() {
			return value
		}
	}
	return cty.StringVal(raw)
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
	if m.call != nil {
		return setting{value: cty.DynamicVal}, nil // reported at the call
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
		if item.Type() == cty.String && !item.IsNull() && item.AsString() != "" && !filepath.IsAbs(item.AsString()) {
			item = cty.StringVal(filepath.Join(dir, item.AsString()))
		}
		return item, nil
	})
	return resolved
}
