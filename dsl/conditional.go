package dsl

import (
	"slices"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"
	"github.com/zclconf/go-cty/cty/convert"
)

// loosenConditionals makes `a ? b : c` evaluate only the branch it takes. HCL
// would want both to have one type, which two kinds of node have not.
func loosenConditionals(body *hclsyntax.Body) {
	_ = hclsyntax.VisitAll(body, func(node hclsyntax.Node) hcl.Diagnostics {
		if c, ok := node.(*hclsyntax.ConditionalExpr); ok {
			c.TrueResult, c.FalseResult = newBranch(c, c.TrueResult, cty.True), newBranch(c, c.FalseResult, cty.False)
		}
		return nil
	})
}

type branch struct {
	*hclsyntax.ParenthesesExpr
	condition hcl.Expression
	when      cty.Value
}

func newBranch(c *hclsyntax.ConditionalExpr, result hclsyntax.Expression, when cty.Value) *branch {
	return &branch{&hclsyntax.ParenthesesExpr{Expression: result, SrcRange: result.Range()}, c.Condition, when}
}

func (b *branch) Value(context *hcl.EvalContext) (cty.Value, hcl.Diagnostics) {
	// The conditional itself reports what is wrong with its condition.
	condition, _ := b.condition.Value(context)
	if condition, _ = convert.Convert(condition, cty.Bool); condition == cty.NilVal || !condition.IsKnown() {
		return cty.DynamicVal, nil
	}
	if !condition.RawEquals(b.when) {
		return cty.NullVal(cty.DynamicPseudoType), nil
	}
	return b.Expression.Value(context)
}

// forgetUnreadDimensions drops the dimensions that an expression names only on
// branches that no instance takes, since they need not exist.
func (e *expression) forgetUnreadDimensions() {
	if len(e.each) == 0 || e.broken {
		return
	}
	unknown := map[string]cty.Value{}
	for _, name := range e.each {
		unknown[name] = cty.DynamicVal
	}
	if value, _ := e.valueFor(unknown); value.IsKnown() {
		e.Expression, e.each = hcl.StaticExpr(value, e.Range()), nil
		return
	}
	var untaken []hcl.Range
	_ = hclsyntax.VisitAll(e.Expression.(hclsyntax.Node), func(node hclsyntax.Node) hcl.Diagnostics {
		if b, ok := node.(*branch); ok {
			condition, _ := (&expression{Expression: b.condition, context: e.context}).valueFor(unknown)
			if condition.RawEquals(b.when.Not()) {
				untaken = append(untaken, b.Range())
			}
		}
		return nil
	})
	e.each = nil
	for _, traversal := range e.Variables() {
		if steps := stepsOf(traversal); steps[0] == "each" && !slices.ContainsFunc(untaken, traversal.SourceRange().Overlaps) {
			e.each = append(e.each, steps[1])
		}
	}
}
