package cli

import (
	"strings"

	"github.com/gyrus/gyrus/engine"
)

// section is a part of a kind's description, for the terminal or the docs.
type section struct {
	title, doc string
	rows       []row
}

type row struct{ name, takes, preset, doc string }

func describeKind(kind *engine.Kind) []section {
	sections := describeSchema(section{title: "Arguments"}, kind.Schema, map[*engine.Schema]bool{})
	if kind.Gathers() {
		sections[0].rows = append(sections[0].rows, row{"over", "list of text", "", "Dimensions to gather."})
	}
	results := section{title: "Results"}
	for i, port := range kind.Ports {
		name := kind.Name + ".NAME"
		if i > 0 {
			name += "." + port.Name
		}
		results.rows = append(results.rows, row{name, port.Types.String(), "", port.Doc})
	}
	return append(sections, results)
}

func describeSchema(own section, schema *engine.Schema, described map[*engine.Schema]bool) []section {
	described[schema] = true
	for _, arg := range schema.Args {
		r := row{arg.Name, arg.Type(), arg.Default, arg.Doc}
		if arg.Unit != "" {
			r.takes += " (" + arg.Unit + ")"
		}
		if arg.Required {
			r.preset = "required"
		}
		own.rows = append(own.rows, r)
	}
	var nested []section
	for _, block := range schema.Blocks {
		var names []string
		for _, option := range block.Options {
			if names = append(names, option.Name); !described[option.Schema] {
				nested = append(nested, describeSchema(section{title: "Block " + option.Name, doc: option.Doc}, option.Schema, described)...)
			}
		}
		r := row{name: strings.Join(names, ", "), takes: "one block", doc: block.Doc}
		if block.Repeated {
			r.takes = "any number of blocks"
		}
		if block.Required {
			r.preset = "required"
		}
		own.rows = append(own.rows, r)
	}
	return append([]section{own}, nested...)
}
