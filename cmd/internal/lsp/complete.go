package lsp

import (
	"cmp"
	"maps"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"go.lsp.dev/protocol"

	"github.com/gyrus/gyrus/dsl"
	"github.com/gyrus/gyrus/engine"
)

// offer is a word that may stand at a place. Hovering over it there shows the same help.
type offer struct {
	label, detail, help string
	kind                protocol.CompletionItemKind
}

// language describes the blocks and arguments that belong to no kind, by the block that they stand in.
var language = map[string]map[string]string{
	"": {
		"workflow": "Describes the workflow.", "variable": "A value that --var can set, read as var.NAME.", "locals": "Named values, read as local.NAME.",
		"module": "Uses another workflow, whose outputs are module.NAME.OUTPUT.", "output": "Writes a result to files.",
	},
	"workflow":   {"title": "Heading of the report.", "description": "Text below it.", "required_version": `The versions of Gyrus that fit, such as ">= 0.1".`},
	"variable":   {"type": "string, number, bool, path, node, any, list(T), map(T) or object({ name = T }).", "default": "Its value unless one is given.", "description": "What it is for.", "validation": "A block with a rule for its value."},
	"validation": {"condition": "What must be true.", "error_message": "What to say if it is not."},
	"module":     {"source": "A folder, or a git URL."},
	"output":     {"value": "The node or port to write.", "format": "Another format than the usual one of its type.", "description": "Text for the report."},
	"resources":  {"cpus": "Cores for each instance.", "memory": `Such as "8GB".`, "time": `Such as "2h".`},
}

var metaHelp = map[string]string{
	"sweep": "Adds a dimension for each key, as in { order = [2, 4] }; read it as each.order.", "where": "Keeps the instances for which this is true.",
	"skip": "Passes the input on unchanged where this is true.", "store": "Whether large results stay in the cache.",
	"allow_leakage": "A reason to accept a leak here; the scores below are marked leaky.", "over": "Dimensions to gather.",
	"allow_missing": "Go on without members that have failed.", "resources": "A block with what each instance needs on a cluster.",
	"output": `Writes this node's result to files, as in output "accuracy" { }.`,
}

func (c *cursor) complete() any {
	var offers []offer
	switch arg := c.arg(); {
	case c.idle:
	case c.argument == "":
		offers = c.names()
	case c.quoted:
		offers = c.choices()
	case arg != nil && arg.IsInput():
		offers = c.references(arg.Accepts)
	default:
		offers = slices.Concat(c.choices(), c.references(nil))
		if arg != nil { // it takes no node
			offers = slices.DeleteFunc(offers, func(o offer) bool { return o.kind == protocol.CompletionItemKindReference })
		}
	}
	items, typed := []protocol.CompletionItem{}, c.text[c.from:c.at]
	for _, o := range offers {
		text := o.label
		if o.kind == protocol.CompletionItemKindEnumMember && !c.quoted {
			text = strconv.Quote(text)
		}
		// Editors end a word at a dot, and so cannot narrow by what stands before it.
		if strings.HasPrefix(o.label, typed[:strings.LastIndex(typed, ".")+1]) {
			items = append(items, protocol.CompletionItem{Label: o.label, Kind: o.kind, Detail: protocol.NewOptional(o.detail), Documentation: markdown(o.help),
				TextEdit: &protocol.TextEdit{Range: rangeOf(c.text, c.from, c.at), NewText: text}})
		}
	}
	return items
}

// schema is that of the innermost block, if it is a node or lies within one.
func (c *cursor) schema() *engine.Schema {
	if len(c.blocks) == 0 || c.kind(c.blocks[0]) == nil {
		return nil
	}
	schema := c.kind(c.blocks[0]).Schema
	for _, name := range c.blocks[1:] {
		options := optionsOf(schema)
		at := slices.IndexFunc(options, func(o engine.BlockOption) bool { return o.Name == name })
		if at < 0 {
			return nil
		}
		schema = options[at].Schema
	}
	return schema
}

func optionsOf(schema *engine.Schema) (options []engine.BlockOption) {
	for _, block := range schema.Blocks {
		for _, option := range block.Options {
			option.Doc = cmp.Or(option.Doc, block.Doc)
			options = append(options, option)
		}
	}
	return options
}

func (c *cursor) arg() *engine.Arg {
	if schema := c.schema(); schema != nil {
		return schema.Arg(c.argument)
	}
	return nil
}

// names lists what may start a line.
func (c *cursor) names() (offers []offer) {
	variables := func(declared []declaration) {
		for _, d := range declared {
			if name, ok := strings.CutPrefix(d.name, "var."); ok {
				offers = append(offers, offer{name, "variable", d.help(), protocol.CompletionItemKindVariable})
			}
		}
	}
	if isVarFile(c.path) {
		variables(c.declared)
		return offers
	}
	schema, innermost := c.schema(), ""
	if len(c.blocks) > 0 {
		innermost = c.blocks[len(c.blocks)-1]
	}
	if schema == nil {
		for _, name := range slices.Sorted(maps.Keys(language[innermost])) {
			offers = append(offers, offer{name, "part of the language", language[innermost][name], protocol.CompletionItemKindKeyword})
		}
		for _, kind := range c.opts.Kinds {
			if innermost == "" {
				offers = append(offers, offer{kind.Name, "gives " + kind.Ports[0].Types.String(), kind.Doc, protocol.CompletionItemKindClass})
			}
		}
		module, _ := find(c.declared, innermost+"."+c.label)
		variables(module.inside(c.opts))
		return offers
	}
	for _, arg := range schema.Args {
		offers = append(offers, offer{arg.Name, describe(arg), arg.Doc, protocol.CompletionItemKindProperty})
	}
	for _, option := range optionsOf(schema) {
		offers = append(offers, offer{option.Name, "block", option.Doc, protocol.CompletionItemKindStruct})
	}
	if len(c.blocks) == 1 {
		for _, name := range append(dsl.MetaArguments(c.kind(innermost)), "resources", "output") {
			offers = append(offers, offer{name, "part of the language", metaHelp[name], protocol.CompletionItemKindKeyword})
		}
	}
	return offers
}

func describe(arg *engine.Arg) string {
	text := arg.Type()
	if arg.Unit != "" {
		text += " (" + arg.Unit + ")"
	}
	if arg.Required {
		return text + "; required"
	} else if arg.Default != "" {
		return text + "; by default " + arg.Default
	}
	return text
}

func (c *cursor) choices() (offers []offer) {
	arg := c.arg()
	if arg == nil {
		return nil
	}
	for _, choice := range arg.Choices {
		offers = append(offers, offer{choice, "a choice of " + arg.Name, arg.Doc, protocol.CompletionItemKindEnumMember})
	}
	if arg.Type() == "true or false" && !c.quoted {
		offers = append(offers, offer{"true", arg.Name, arg.Doc, protocol.CompletionItemKindKeyword}, offer{"false", arg.Name, arg.Doc, protocol.CompletionItemKindKeyword})
	}
	return offers
}

var nodeVariable = regexp.MustCompile(`\btype\s*=\s*node\b`)

// references lists all that has a name, or with some types what may be a node that gives one of them.
func (c *cursor) references(wanted engine.Types) (offers []offer) {
	fits := func(types engine.Types) bool {
		return wanted == nil || slices.ContainsFunc(types, func(t reflect.Type) bool { return slices.Contains(wanted, t) })
	}
	for _, d := range c.declared {
		root, _, _ := strings.Cut(d.name, ".")
		switch kind := c.kind(root); {
		case c.quoted:
		case len(c.blocks) > 0 && d.name == c.blocks[0]+"."+c.label && !slices.Contains(c.blocks, "output"): // only its outputs may read a node from within
		case kind != nil:
			for i, port := range kind.Ports {
				name, types := d.name, port.Types
				if i > 0 {
					name += "." + port.Name
				}
				if known, ok := c.types[name]; ok {
					types = known
				}
				if fits(types) {
					offers = append(offers, offer{name, types.String(), port.Doc + "\n\n" + d.help(), protocol.CompletionItemKindReference})
				}
			}
		case root == "module":
			for _, inner := range d.inside(c.opts) {
				if name, ok := strings.CutPrefix(inner.name, "output."); ok {
					offers = append(offers, offer{d.name + "." + name, "output of a module", inner.help(), protocol.CompletionItemKindModule})
				}
			}
		case root == "var" && (wanted == nil || nodeVariable.MatchString(d.body)):
			offers = append(offers, offer{d.name, "variable", d.help(), protocol.CompletionItemKindVariable})
		case root == "local" && (wanted == nil || slices.ContainsFunc(c.declared, func(other declaration) bool { return mayBeNode(other.name) && strings.Contains(d.body, other.name) })):
			offers = append(offers, offer{d.name, "local value", d.help(), protocol.CompletionItemKindVariable})
		}
	}
	return offers
}

func mayBeNode(name string) bool {
	return !strings.HasPrefix(name, "var.") && !strings.HasPrefix(name, "local.")
}
