package dsl

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"
)

// guardComparisons makes it an error to compare a dimension's value with the
// same number spelt otherwise. In HCL "088" is neither 88 nor "88", so
// `each.subject != 88` would silently keep the subject that it means to drop.
// A truth value can mean only one thing, so there true equals "true".
func guardComparisons(body *hclsyntax.Body) {
	_ = hclsyntax.VisitAll(body, func(node hclsyntax.Node) hcl.Diagnostics {
		switch e := node.(type) {
		case *hclsyntax.BinaryOpExpr:
			if e.Op == hclsyntax.OpEqual || e.Op == hclsyntax.OpNotEqual {
				e.LHS, e.RHS = guarded(e.LHS, e.RHS), guarded(e.RHS, e.LHS)
			}
		case *hclsyntax.FunctionCallExpr:
			if (e.Name == "contains" || e.Name == "lookup") && len(e.Args) > 1 {
				e.Args[1] = guarded(e.Args[1], e.Args[0])
			}
		}
		return nil
	})
}

func guarded(operand, other hclsyntax.Expression) hclsyntax.Expression {
	readsEach := func(t hcl.Traversal) bool { return t.RootName() == "each" }
	own, isReference := operand.(*hclsyntax.ScopeTraversalExpr)
	if !isReference || !readsEach(own.Traversal) || slices.ContainsFunc(other.Variables(), readsEach) {
		return operand
	}
	return &compared{&hclsyntax.ParenthesesExpr{Expression: operand, SrcRange: operand.Range()}, strings.Join(stepsOf(own.Traversal), "."), other}
}

// compared is each.NAME, where it is compared with a value, the items of a
// list or the keys of a map.
type compared struct {
	*hclsyntax.ParenthesesExpr
	name  string
	other hcl.Expression
}

func (c *compared) Value(context *hcl.EvalContext) (cty.Value, hcl.Diagnostics) {
	value, diags := c.Expression.Value(context)
	other, _ := c.other.Value(context) // the comparison reports its errors
	truth := truthOf(value)
	if _, isNumber := digitsOf(value); !isNumber && truth == "" || !other.IsWhollyKnown() || other.IsNull() {
		return value, diags
	}
	candidates := []cty.Value{other}
	if other.CanIterateElements() {
		candidates = nil
		for key, item := range other.Elements() {
			if other.Type().IsObjectType() || other.Type().IsMapType() {
				item = key
			}
			candidates = append(candidates, item)
		}
	}
	if truth != "" {
		if at := slices.IndexFunc(candidates, func(candidate cty.Value) bool { return truthOf(candidate) == truth }); at >= 0 {
			return candidates[at], diags
		}
		return value, diags
	}
	at := slices.IndexFunc(candidates, func(candidate cty.Value) bool { return sameNumber(value, candidate) })
	if at < 0 || slices.ContainsFunc(candidates, value.RawEquals) {
		return value, diags
	}
	return cty.DynamicVal, append(diags, problem(&c.SrcRange, fmt.Sprintf("%s is %s, which does not equal %s", c.name, show(value), show(candidates[at])),
		fmt.Sprintf("Write %s. A swept value keeps its type; all other values of dimensions are text, with their leading zeros.", show(value))))
}

func sameNumber(a, b cty.Value) bool {
	x, _ := digitsOf(a)
	y, isNumber := digitsOf(b)
	return isNumber && x == y
}

// digitsOf spells a number, or text that is one, without leading zeros.
func digitsOf(value cty.Value) (digits string, isNumber bool) {
	if !value.IsKnown() || value.IsNull() || value.Type() != cty.String && value.Type() != cty.Number {
		return "", false
	}
	label := labelOf(value)
	return strings.TrimLeft(label, "0"), label != "" && strings.Trim(label, "0123456789.-") == ""
}

// truthOf spells true or false, quoted or not. It is empty for any other value.
func truthOf(value cty.Value) string {
	for _, truth := range []bool{true, false} {
		if text := strconv.FormatBool(truth); value.RawEquals(cty.BoolVal(truth)) || value.RawEquals(cty.StringVal(text)) {
			return text
		}
	}
	return ""
}
