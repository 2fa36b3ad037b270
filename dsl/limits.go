package dsl

import (
	"fmt"
	"math"
	"reflect"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"
	"github.com/zclconf/go-cty/cty/function"
	"github.com/zclconf/go-cty/cty/function/stdlib"
)

// maxValues bounds what one expression makes, so that a slip such as
// range(1e9) is refused before it takes the machine's memory.
const maxValues = 100_000

var errTooMany = fmt.Errorf("it would make more than %d values", maxValues)

func tooLarge(at hcl.Range, what string) *hcl.Diagnostic {
	return problem(&at, fmt.Sprintf("%s more than %d values", what, maxValues), "Make it smaller; large data belong in a file that a node reads.")
}

// isHuge stops counting at the limit. Sixteen characters count as a value.
func isHuge(value cty.Value) bool {
	count := 0
	return cty.Walk(value, func(_ cty.Path, item cty.Value) (bool, error) {
		if count++; item.Type() == cty.String && item.IsKnown() && !item.IsNull() {
			count += len(item.AsString()) / 16
		}
		if count > maxValues+1 {
			return false, errTooMany
		}
		return true, nil
	}) != nil
}

// rangeFunc is go-cty's range without its limit of 1,024 values.
var rangeFunc = function.New(&function.Spec{
	VarParam: &function.Parameter{Name: "numbers", Type: cty.Number},
	Type:     function.StaticReturnType(cty.List(cty.Number)),
	Impl: func(args []cty.Value, _ cty.Type) (cty.Value, error) {
		if len(args) == 1 {
			args = []cty.Value{cty.Zero, args[0]}
		}
		if len(args) == 2 {
			args = append(args, map[bool]cty.Value{true: cty.NumberIntVal(-1), false: cty.NumberIntVal(1)}[args[1].LessThan(args[0]).True()])
		}
		if len(args) != 3 || args[2].Equals(cty.Zero).True() {
			return cty.NilVal, fmt.Errorf("write range(END), range(START, END) or range(START, END, STEP), with a step that is not 0")
		}
		steps, _ := args[1].Subtract(args[0]).Divide(args[2]).AsBigFloat().Float64()
		if steps > maxValues {
			return cty.NilVal, errTooMany
		} else if steps < 1e-9 {
			return cty.ListValEmpty(cty.Number), nil
		}
		values := make([]cty.Value, int(math.Ceil(steps-1e-9))) // 0.1 is not exact in binary
		for i := range values {
			values[i] = args[0].Add(args[2].Multiply(cty.NumberIntVal(int64(i))))
		}
		return cty.ListVal(values), nil
	},
})

var setProductFunc = function.New(&function.Spec{
	VarParam: &function.Parameter{Name: "sets", Type: cty.DynamicPseudoType},
	Type:     stdlib.SetProductFunc.ReturnTypeForValues,
	Impl: func(args []cty.Value, _ cty.Type) (cty.Value, error) {
		size := 1
		for _, set := range args {
			if size *= set.LengthInt(); size > maxValues {
				return cty.NilVal, errTooMany
			}
		}
		return stdlib.SetProductFunc.Call(args)
	},
})

// The loops of one evaluation share a budget, kept under a name that no
// expression can spell.
const loopBudget = "(loops)"

var budgetType = cty.Capsule("budget", reflect.TypeFor[int]())

func withLoopBudget(parent *hcl.EvalContext) *hcl.EvalContext {
	context := parent.NewChild()
	context.Variables = map[string]cty.Value{loopBudget: cty.CapsuleVal(budgetType, new(maxValues))}
	return context
}

// boundLoops makes each `for` pay for its collection before it starts.
func boundLoops(body *hclsyntax.Body) {
	_ = hclsyntax.VisitAll(body, func(node hclsyntax.Node) hcl.Diagnostics {
		if loop, ok := node.(*hclsyntax.ForExpr); ok {
			loop.CollExpr = &collection{&hclsyntax.ParenthesesExpr{Expression: loop.CollExpr, SrcRange: loop.CollExpr.Range()}}
		}
		return nil
	})
}

type collection struct{ *hclsyntax.ParenthesesExpr }

func (c *collection) Value(context *hcl.EvalContext) (cty.Value, hcl.Diagnostics) {
	left := new(maxValues)
	for outer := context; outer != nil; outer = outer.Parent() {
		if budget, ok := outer.Variables[loopBudget]; ok {
			left = budget.EncapsulatedValue().(*int)
		}
	}
	if *left < 0 {
		return cty.DynamicVal, nil // reported once, by the loop that spent it
	}
	value, diags := c.Expression.Value(context)
	if value.IsKnown() && !value.IsNull() && value.CanIterateElements() {
		if *left -= value.LengthInt(); *left < 0 {
			return cty.DynamicVal, append(diags, tooLarge(c.SrcRange, "these loops go through"))
		}
	}
	return value, diags
}
