package cli

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gyrus/gyrus/engine"
)

// graphSyntax holds the format strings of a graph language.
type graphSyntax struct{ open, node, output, edge, labelledEdge, close string }

var graphSyntaxes = map[string]graphSyntax{
	"dot":     {"digraph workflow {\n  node [shape=box];\n", "  %[2]q;\n", "  %[2]q [shape=note];\n", "  %[2]q -> %[4]q;\n", "  %[2]q -> %[4]q [label=%[5]q];\n", "}\n"},
	"mermaid": {"flowchart TD\n", "  n%[1]d[%[2]q]\n", "  n%[1]d([%[2]q])\n", "  n%[1]d --> n%[3]d\n", "  n%[1]d -->|%[5]q| n%[3]d\n", ""},
}

func (a *app) graphCommand() *cobra.Command {
	var flags studyFlags
	var format string
	command := &cobra.Command{
		Use: "graph WORKFLOW", Short: "Print the graph for Graphviz or Mermaid",
		RunE: func(command *cobra.Command, args []string) error {
			syntax, known := graphSyntaxes[strings.ToLower(format)]
			if !known {
				return fmt.Errorf("--format %s: choose dot or mermaid", format)
			}
			s, err := a.open(command.Context(), args, flags, wiringOnly)
			if err == nil {
				a.printGraph(s, syntax)
			}
			return err
		},
	}
	flags.register(command)
	command.Flags().StringVar(&format, "format", "dot", "dot or mermaid")
	return command
}

// printGraph needs no escaping: names of nodes and ports are identifiers.
func (a *app) printGraph(s *study, syntax graphSyntax) {
	ids := map[string]int{}
	declare := func(format, name string) {
		ids[name] = len(ids)
		a.printf(format, ids[name], name)
	}
	connect := func(from engine.Source, to string) {
		if from.Port == 0 {
			a.printf(syntax.edge, ids[from.Node.Name], from.Node.Name, ids[to], to)
		} else {
			a.printf(syntax.labelledEdge, ids[from.Node.Name], from.Node.Name, ids[to], to, from.Node.Kind.Ports[from.Port].Name)
		}
	}
	a.printf("%s", syntax.open)
	for _, node := range s.graph.Needed() {
		declare(syntax.node, node.Name)
		for _, input := range node.Inputs {
			connect(input.From, node.Name)
		}
	}
	for _, output := range s.outputs {
		declare(syntax.output, "output."+output.Name)
		connect(output.From, "output."+output.Name)
	}
	a.printf("%s", syntax.close)
}
