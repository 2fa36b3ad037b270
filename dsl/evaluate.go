package dsl

import (
	"fmt"
	"maps"
	"slices"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"
	"github.com/zclconf/go-cty/cty/convert"
	"github.com/zclconf/go-cty/cty/function"
)

// symbol is a variable, local or module output. It is evaluated on first use,
// and its errors count only where its value does: a local that is meaningless
// on the branch not taken does no harm.
type symbol struct {
	value cty.Value
	diags hcl.Diagnostics
	done  bool
}

func (m *module) once(name string, at hcl.Range, compute func() (cty.Value, hcl.Diagnostics)) (cty.Value, hcl.Diagnostics) {
	s := m.values[name]
	if s == nil {
		s = &symbol{}
		m.values[name] = s
		if s.value, s.diags = compute(); s.diags.HasErrors() {
			s.value = cty.DynamicVal
		} else if isHuge(s.value) {
			s.value, s.diags = cty.DynamicVal, hcl.Diagnostics{tooLarge(at, name+" holds")}
		}
		s.done = true
	}
	if !s.done {
		return cty.DynamicVal, hcl.Diagnostics{problem(&at, name+" depends on itself, in a cycle", "Define it without the values that are made from it.")}
	}
	return s.value, s.diags
}

func (m *module) output(name string) (cty.Value, hcl.Diagnostics) {
	block := m.outputs[name]
	return m.once(m.prefix+"output."+name, block.DefRange(), func() (cty.Value, hcl.Diagnostics) {
		return m.evaluate(block.Body.Attributes["value"].Expr)
	})
}

// expression is an HCL expression with all that it refers to looked up,
// except `each`. It may be evaluated concurrently.
type expression struct {
	hcl.Expression
	context *hcl.EvalContext
	each    []string        // the dimensions it reads
	broken  bool            // it has a reference that checkReferences reported
	causes  hcl.Diagnostics // why some referenced values are unknown
}

func (m *module) prepare(expr hcl.Expression) *expression {
	e := &expression{Expression: expr, context: baseContext.NewChild()}
	if readsFiles(expr) {
		e.context.Functions = map[string]function.Function{"read_table": m.readTableFunc(), "exists": m.existsFunc()}
	}
	roots := map[string]map[string]cty.Value{}
	moduleOutputs := map[string][]string{}
	for _, traversal := range expr.Variables() {
		steps := stepsOf(traversal)
		if _, ok := m.checkReference(steps, true); !ok {
			e.broken = true
			return e
		}
		root, name := steps[0], steps[1]
		var value cty.Value
		var diags hcl.Diagnostics
		switch root {
		case "each":
			e.each = append(e.each, name)
			continue
		case "var":
			value, diags = m.variable(name)
		case "local":
			value, diags = m.once("local."+name, m.locals[name].NameRange, func() (cty.Value, hcl.Diagnostics) { return m.evaluate(m.locals[name].Expr) })
		case "module":
			// Only the outputs named here, so that others may depend on us.
			if len(steps) > 2 {
				moduleOutputs[name] = append(moduleOutputs[name], steps[2])
			} else {
				moduleOutputs[name] = m.children[name].outputOrder
			}
			value, diags = m.children[name].outputObject(moduleOutputs[name])
		default:
			value = m.nodes[root][name].value
		}
		if roots[root] == nil {
			roots[root] = map[string]cty.Value{}
		}
		roots[root][name] = value
		for _, diag := range diags {
			if !slices.Contains(e.causes, diag) {
				e.causes = append(e.causes, diag)
			}
		}
	}
	e.context.Variables = map[string]cty.Value{}
	for root := range maps.Keys(roots) {
		e.context.Variables[root] = cty.ObjectVal(roots[root])
	}
	return e
}

func (m *module) outputObject(names []string) (object cty.Value, diags hcl.Diagnostics) {
	values := map[string]cty.Value{}
	for _, name := range names {
		value, more := m.output(name)
		values[name], diags = value, append(diags, more...)
	}
	return cty.ObjectVal(values), diags
}

func (e *expression) valueFor(each map[string]cty.Value) (value cty.Value, diags hcl.Diagnostics) {
	if e.broken || each == nil && len(e.each) > 0 {
		return cty.DynamicVal, nil
	}
	defer func() {
		if cause := recover(); cause != nil { // cty panics on a few sums, such as infinity times zero
			value, diags = cty.DynamicVal, hcl.Diagnostics{problem(e.Range().Ptr(), "this expression cannot be evaluated", fmt.Sprint(cause))}
		}
	}()
	context := withLoopBudget(e.context)
	if each != nil {
		context.Variables["each"] = cty.ObjectVal(each)
	}
	if value, diags = e.Value(context); diags.HasErrors() {
		return cty.DynamicVal, diags
	}
	if !value.IsWhollyKnown() {
		return cty.DynamicVal, e.causes
	}
	return value, nil
}

// evaluate gives an unknown value if the expression has an error.
func (m *module) evaluate(expr hcl.Expression) (cty.Value, hcl.Diagnostics) {
	return m.prepare(expr).valueFor(nil)
}

// text evaluates an optional text argument.
func (m *module) text(body *hclsyntax.Body, name string) string {
	return m.w.textOf(body.Attributes[name], m.evaluate)
}

// literal reads an optional text argument that may refer to nothing.
func (w *Workflow) literal(body *hclsyntax.Body, name string) string {
	return w.textOf(body.Attributes[name], func(expr hcl.Expression) (cty.Value, hcl.Diagnostics) { return expr.Value(nil) })
}

func (w *Workflow) textOf(attr *hclsyntax.Attribute, evaluate func(hcl.Expression) (cty.Value, hcl.Diagnostics)) string {
	if attr == nil {
		return ""
	}
	value, diags := evaluate(attr.Expr)
	if w.diags = append(w.diags, diags...); !value.IsKnown() || value.IsNull() {
		return ""
	}
	value, err := convert.Convert(value, cty.String)
	if err != nil {
		w.errorf(attr.Expr.Range(), attr.Name+" must be text", "Put it in double quotes.")
		return ""
	}
	return value.AsString()
}
