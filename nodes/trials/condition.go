package trials

import (
	"cmp"
	"errors"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"
	"github.com/zclconf/go-cty/cty/function"
	"github.com/zclconf/go-cty/cty/function/stdlib"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
)

// condition is an expression over the columns of a trial.
type condition struct {
	hcl.Expression
	columns []string
}

// pandasWords matches what a pandas query writes otherwise, and quoted text to pass it over.
var pandasWords = regexp.MustCompile(`"[^"]*"|'[^']*'|\b(and|or|not|True|False)\b`)

const conditionRemedy = `Write it like "rt < 0.4 and label == 'left'", with the columns' bare names.`

func parseCondition(text string) (*condition, error) {
	text = pandasWords.ReplaceAllStringFunc(text, func(word string) string {
		if word[0] == '\'' {
			return strconv.Quote(word[1 : len(word)-1])
		}
		return cmp.Or(map[string]string{"and": "&&", "or": "||", "not": "!", "True": "true", "False": "false"}[word], word)
	})
	expr, diags := hclsyntax.ParseExpression([]byte(text), "", hcl.InitialPos)
	if diags.HasErrors() {
		return nil, engine.BadArg("condition", "the condition cannot be read: %s", diags[0].Detail).Fix(conditionRemedy)
	}
	c := &condition{Expression: expr}
	for _, variable := range expr.Variables() {
		c.columns = append(c.columns, variable.RootName())
	}
	if len(c.columns) == 0 {
		return nil, engine.BadArg("condition", "the condition names no column").Fix(conditionRemedy)
	}
	// HCL would call a number unequal to text, so that run == '06' and run == 6 could not both hold.
	_ = hclsyntax.VisitAll(expr, func(node hclsyntax.Node) hcl.Diagnostics {
		if binary, ok := node.(*hclsyntax.BinaryOpExpr); ok && (binary.Op == hclsyntax.OpEqual || binary.Op == hclsyntax.OpNotEqual) {
			binary.Op = &hclsyntax.Operation{Impl: sameCell(binary.Op == hclsyntax.OpEqual), Type: cty.Bool}
		}
		return nil
	})
	return c, nil
}

// cellValue is a number, true or false where the text spells one.
func cellValue(text string) cty.Value {
	if number, err := strconv.ParseFloat(text, 64); err == nil && !math.IsNaN(number) {
		return cty.MustParseNumberVal(strconv.FormatFloat(number, 'g', -1, 64))
	} else if lower := strings.ToLower(text); lower == "true" || lower == "false" {
		return cty.BoolVal(lower == "true")
	}
	return cty.StringVal(text)
}

func sameValue(a, b cty.Value) bool {
	read := func(value cty.Value) cty.Value {
		if value.Type() == cty.String && !value.IsNull() {
			return cellValue(value.AsString())
		}
		return value
	}
	return read(a).Equals(read(b)).True()
}

var anyValue = function.Parameter{Type: cty.DynamicPseudoType}

func sameCell(wanted bool) function.Function {
	return function.New(&function.Spec{Params: []function.Parameter{anyValue, anyValue}, Type: function.StaticReturnType(cty.Bool),
		Impl: func(args []cty.Value, _ cty.Type) (cty.Value, error) {
			return cty.BoolVal(sameValue(args[0], args[1]) == wanted), nil
		}})
}

var conditionFunctions = map[string]function.Function{
	"abs": stdlib.AbsoluteFunc, "min": stdlib.MinFunc, "max": stdlib.MaxFunc, "lower": stdlib.LowerFunc,
	"contains": function.New(&function.Spec{Params: []function.Parameter{anyValue, anyValue}, Type: function.StaticReturnType(cty.Bool),
		Impl: func(args []cty.Value, _ cty.Type) (cty.Value, error) {
			if !args[0].CanIterateElements() {
				return cty.NilVal, errors.New("write contains([VALUES], COLUMN)")
			}
			return cty.BoolVal(slices.ContainsFunc(args[0].AsValueSlice(), func(item cty.Value) bool { return sameValue(item, args[1]) })), nil
		}}),
}

// test says of each trial whether it meets the condition. One that lacks a
// value which the answer depends on does not.
func (c *condition) test(env *engine.Env, trials []data.Trial) ([]bool, error) {
	for _, name := range c.columns {
		if err := data.NeedColumn(trials, "condition", name); err != nil {
			return nil, err
		}
	}
	meets, unknown := make([]bool, len(trials)), 0
	for i, trial := range trials {
		scope := &hcl.EvalContext{Variables: map[string]cty.Value{}, Functions: conditionFunctions}
		for _, name := range c.columns {
			cell, _ := trial.Column(name)
			if scope.Variables[name] = cellValue(cell); cell == "" || cell == "n/a" || strings.EqualFold(cell, "nan") {
				scope.Variables[name] = cty.DynamicVal
			}
		}
		switch value, diags := c.Value(scope); {
		case diags.HasErrors():
			return nil, engine.BadArg("condition", "for %s: %s", trial, diags[0].Detail).Fix(conditionRemedy)
		case !value.IsKnown():
			unknown++
		case value.Type() != cty.Bool || value.IsNull():
			return nil, engine.BadArg("condition", "the condition is neither true nor false for %s", trial).Fix(conditionRemedy)
		default:
			meets[i] = value.True()
		}
	}
	if unknown > 0 {
		env.Warn("%d of %d trials lack a value that the condition needs, and are left out", unknown, len(trials))
	}
	return meets, nil
}
