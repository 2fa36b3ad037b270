package cli

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gyrus/gyrus/engine"
)

func (a *app) nodesCommand() *cobra.Command {
	var names []string
	for _, kind := range a.kinds {
		names = append(names, kind.Name)
	}
	return &cobra.Command{
		Use: "nodes [KIND]", Short: "List the kinds of node, or describe one", Args: cobra.MaximumNArgs(1), ValidArgs: names,
		RunE: func(_ *cobra.Command, args []string) error {
			if len(args) == 0 {
				a.listKinds()
				return nil
			}
			i := slices.Index(names, args[0])
			if i < 0 {
				return a.fail(exitBadInput, fmt.Errorf("there is no kind of node called %q. %s", args[0], engine.Suggest(args[0], names)))
			}
			a.printf("%s: %s\n", args[0], a.kinds[i].Doc)
			for _, section := range describeKind(a.kinds[i]) {
				a.printf("\n%s\n", strings.TrimSpace(section.title+". "+section.doc))
				for _, row := range section.rows {
					a.printf("  %s: %s", row.name, row.takes)
					if row.preset != "" {
						a.printf(" [%s]", row.preset)
					}
					if a.printf("\n"); row.doc != "" {
						a.printf("      %s\n", row.doc)
					}
				}
			}
			return nil
		},
	}
}

func (a *app) listKinds() {
	for _, area := range areasOf(a.kinds) {
		a.printf("%s\n", area)
		for _, kind := range a.kinds {
			if summary, _, _ := strings.Cut(kind.Doc, "\n"); kind.Area == area {
				a.printf("  %-18s%s\n", kind.Name, summary)
			}
		}
	}
}

func areasOf(kinds []*engine.Kind) (areas []string) {
	for _, kind := range kinds {
		if !slices.Contains(areas, kind.Area) {
			areas = append(areas, kind.Area)
		}
	}
	return areas
}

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
