package dsl

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"

	"github.com/gyrus/gyrus/engine"
)

// preparedBody holds a block's arguments, evaluated unless they read `each`.
type preparedBody struct {
	blockType string
	args      []preparedArg
	blocks    []preparedBody
}

type preparedArg struct {
	name, path string
	at         hcl.Range
	choices    []string
	expr       *expression // nil if value and err hold for all instances
	value      any
	err        error
	// byLabel holds the values of an expression that reads one dimension.
	byLabel *sync.Map
}

func (b *nodeBlock) prepareBody(block *hclsyntax.Block, schema *engine.Schema, prefix string, meta []string) preparedBody {
	var args, blockTypes []string
	for _, arg := range schema.Args {
		args = append(args, arg.Name)
	}
	for _, place := range schema.Blocks {
		for _, option := range place.Options {
			blockTypes = append(blockTypes, option.Name)
		}
	}
	if prefix == "" {
		blockTypes = append(blockTypes, "resources", "output")
	}
	body := preparedBody{blockType: block.Type}
	misspelt := !b.module.w.allowOnly(block, blockTypes, slices.Concat(args, meta)...)
	b.node.Invalid = b.node.Invalid || misspelt
	for _, arg := range schema.Args {
		prepared := preparedArg{name: arg.Name, path: prefix + arg.Name, choices: arg.Choices}
		switch attr := block.Body.Attributes[arg.Name]; {
		case arg.IsInput() || attr == nil && !misspelt:
			continue
		case attr == nil:
			prepared.value = engine.Unknown{} // it may be the one that was meant
		default:
			prepared.at, prepared.expr = attr.SrcRange, b.module.prepare(attr.Expr)
			b.mentioned = append(b.mentioned, prepared.expr.each...)
			prepared.expr.forgetUnreadDimensions()
			for _, dimension := range prepared.expr.each {
				b.node.Uses = append(b.node.Uses, engine.Use{Dimension: dimension, Arg: prepared.path})
			}
			if len(slices.Compact(slices.Clone(prepared.expr.each))) == 1 {
				prepared.byLabel = &sync.Map{}
			} else if len(prepared.expr.each) == 0 {
				prepared.value, prepared.err = prepared.evaluate(nil)
				prepared.expr = nil
				b.node.Invalid = b.node.Invalid || prepared.value == engine.Unknown{}
			}
		}
		body.args = append(body.args, prepared)
	}
	counts := map[*engine.Block]int{}
	for _, inner := range block.Body.Blocks {
		if place, innerSchema := schema.Block(inner.Type); place != nil {
			body.blocks = append(body.blocks, b.prepareBody(inner, innerSchema, fmt.Sprintf("%s%s[%d].", prefix, place.Name, counts[place]), nil))
			counts[place]++
		}
	}
	return body
}

func (a preparedArg) evaluate(each map[string]cty.Value) (any, error) {
	value, diags := a.expr.valueFor(each)
	if !value.IsKnown() {
		return engine.Unknown{}, asError(a.path, a.at, diags)
	}
	plainValue, err := plain(value)
	if err != nil {
		return engine.Unknown{}, engine.BadArg(a.path, "%s: %v", a.name, err).Fix("Only inputs take nodes; `gyrus nodes KIND` lists them.")
	}
	if ours := ourChoice(plainValue, a.choices); ours != "" {
		return engine.Unknown{}, engine.BadArg(a.path, "%s: %q is not a choice", a.name, plainValue).Fix("Here it is called %q.", ours)
	}
	return plainValue, nil
}

func (a preparedArg) evaluateFor(b *nodeBlock, each engine.Coords) (any, error) {
	label, known := each.Get(a.expr.each[0])
	if known = known && a.byLabel != nil; known {
		if value, seen := a.byLabel.Load(label); seen {
			return value, nil
		}
	}
	value, err := a.evaluate(b.each(each, a.expr.each))
	if known && err == nil {
		a.byLabel.Store(label, value)
	}
	return value, err
}

func (p preparedBody) evaluate(b *nodeBlock, each engine.Coords) (engine.Body, error) {
	body := engine.Body{Type: p.blockType, Args: make(map[string]any, len(p.args))}
	var errs []error
	for _, arg := range p.args {
		value, err := arg.value, arg.err
		if arg.expr != nil {
			value, err = arg.evaluateFor(b, each)
		}
		if body.Args[arg.name] = value; err != nil {
			errs = append(errs, err)
		}
	}
	for _, inner := range p.blocks {
		block, err := inner.evaluate(b, each)
		if body.Blocks = append(body.Blocks, block); err != nil {
			errs = append(errs, err)
		}
	}
	return body, errors.Join(errs...)
}

// locate finds the place of an engine.Error's Arg, or as near as it can get.
func (b *nodeBlock) locate(path string) hcl.Range {
	block, schema := b.block, b.node.Kind.Schema
	for step := range strings.SplitSeq(path, ".") {
		if attr := block.Body.Attributes[step]; attr != nil {
			return attr.Expr.Range()
		}
		name, position, _ := strings.Cut(strings.TrimSuffix(step, "]"), "[")
		skip, _ := strconv.Atoi(position) // without one, the first
		i := slices.IndexFunc(block.Body.Blocks, func(inner *hclsyntax.Block) bool {
			if place, _ := schema.Block(inner.Type); inner.Type == name || place != nil && place.Name == name {
				skip--
			}
			return skip < 0
		})
		if i < 0 {
			break
		}
		block = block.Body.Blocks[i]
		if _, schema = schema.Block(block.Type); schema == nil {
			break
		}
	}
	return block.DefRange()
}
