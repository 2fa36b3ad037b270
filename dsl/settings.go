package dsl

import (
	"cmp"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"

	"github.com/gyrus/gyrus/engine"
)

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
			value, meant := v.parse(raw)
			if v.given = (&setting{value: value, dir: here}); meant != "" {
				w.diags = append(w.diags, problem(nil, fmt.Sprintf("--var %s: within { } or [ ], text needs double quotes, and None is null", text),
					fmt.Sprintf("Write --var '%s=%s'; the single quotes keep the shell from removing the others.", name, meant)))
			}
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
// is never read as a number: run 06 must not become run 6. If quotes are
// missing within a list or a map, the value is unknown and meant has them.
func (v *variable) parse(raw string) (value cty.Value, meant string) {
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
		return cty.StringVal(raw), ""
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
			return cty.TupleVal(items), ""
		}
		if !strings.HasPrefix(source, "[") && !strings.Contains(source, "(") {
			source = "[" + source + "]"
		}
	}
	if expr, diags := hclsyntax.ParseExpression([]byte(source), "", hcl.InitialPos); !diags.HasErrors() {
		if value, diags := expr.Value(baseContext); !diags.HasErrors() {
			return value, ""
		}
	}
	if meant = withQuotes(source, wanted); meant != "" {
		return cty.DynamicVal, meant
	}
	return cty.StringVal(raw), ""
}

// withQuotes mends a list or a map that holds a bare word or
// single quotes. It gives "" for any other fault, and for what may be text.
func withQuotes(source string, wanted cty.Type) string {
	example := strings.ReplaceAll(source, "'", `"`)
	expr, diags := hclsyntax.ParseExpression([]byte(example), "", hcl.InitialPos)
	if diags.HasErrors() || wanted.IsPrimitiveType() || !strings.HasPrefix(source, "{") && !strings.HasPrefix(source, "[") {
		return ""
	}
	words := expr.Variables()
	slices.SortFunc(words, func(a, b hcl.Traversal) int { return b.SourceRange().Start.Byte - a.SourceRange().Start.Byte })
	for _, word := range words {
		at := word.SourceRange()
		ours := foreignValues[strings.ToLower(example[at.Start.Byte:at.End.Byte])]
		if ours == "" && wanted.IsCollectionType() && wanted.ElementType() == cty.Number {
			return ""
		}
		example = example[:at.Start.Byte] + cmp.Or(ours, strconv.Quote(example[at.Start.Byte:at.End.Byte])) + example[at.End.Byte:]
	}
	if example == source {
		return ""
	}
	return example
}
