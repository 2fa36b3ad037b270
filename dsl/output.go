package dsl

import (
	"fmt"
	"slices"
	"strings"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"

	"github.com/gyrus/gyrus/engine"
)

// Output is a result that is written to files.
type Output struct {
	Name, Description string
	// Format is empty for the usual format of the value's type.
	Format string
	From   engine.Source

	formatRange hcl.Range
}

// declareOutputsWithin moves the output blocks of a node to its module, with
// that node as their value unless they name one. A kind's own block of that name comes first.
func (m *module) declareOutputsWithin(node *hclsyntax.Block) {
	if own, _ := m.w.kinds[node.Type].Block("output"); own != nil {
		return
	}
	node.Body.Blocks = slices.DeleteFunc(node.Body.Blocks, func(inner *hclsyntax.Block) bool {
		if inner.Type != "output" {
			return false
		}
		if at := inner.DefRange(); inner.Body.Attributes["value"] == nil {
			reference := hcl.Traversal{hcl.TraverseRoot{Name: node.Type, SrcRange: at}, hcl.TraverseAttr{Name: node.Labels[0], SrcRange: at}}
			inner.Body.Attributes["value"] = &hclsyntax.Attribute{
				Name: "value", Expr: &hclsyntax.ScopeTraversalExpr{Traversal: reference, SrcRange: at}, SrcRange: at, NameRange: at,
			}
		}
		m.declare(inner)
		return true
	})
}

func (w *Workflow) collectOutputs(root *module) {
	seen := map[string]string{}
	w.nullOutputs = map[string]hcl.Range{}
	for _, name := range root.outputOrder {
		block := root.outputs[name]
		// Outputs name files, and some file systems ignore case.
		if other, clash := seen[strings.ToLower(name)]; clash {
			w.errorf(block.DefRange(), fmt.Sprintf("the outputs %q and %q differ only in case", other, name), "Rename one.")
		} else if strings.EqualFold(name, "run") {
			w.errorf(block.DefRange(), `an output cannot be called "run"`, "That name is taken by run.json; choose another.")
		}
		seen[strings.ToLower(name)] = name
		value, diags := root.output(name)
		if w.diags = append(w.diags, diags...); !value.IsKnown() {
			continue
		}
		valueRange := block.Body.Attributes["value"].Expr.Range()
		if value.IsNull() {
			w.nullOutputs[name] = valueRange
			continue
		}
		from, ok := sourceOf(value)
		if !ok {
			w.errorf(valueRange, "the value of an output must be a node", "Write value = KIND.name, or null to leave the output out.")
			continue
		}
		output := Output{Name: name, From: from, Description: root.text(block.Body, "description"), Format: strings.ToLower(root.text(block.Body, "format"))}
		if output.formatRange = block.DefRange(); output.Format != "" {
			output.formatRange = block.Body.Attributes["format"].Expr.Range()
		}
		w.Outputs = append(w.Outputs, output)
	}
}
