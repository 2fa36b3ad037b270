package cli

import (
	"context"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/gyrus/gyrus/dsl"
	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/engine/manifest"
	"github.com/gyrus/gyrus/nodes/audit"
)

const mostPermutations = 100_000

func (a *app) auditCommand() *cobra.Command {
	var flags runFlags
	command := &cobra.Command{
		Use: "audit WORKFLOW", Short: "Run a workflow with shuffled labels, to find leaks and exact p-values",
		RunE: func(command *cobra.Command, args []string) error {
			if flags.permutations < 1 || flags.permutations > mostPermutations {
				return fmt.Errorf("--permutations %d: choose from 1 to %d; a verdict of sound needs 19", flags.permutations, mostPermutations)
			}
			return a.run(command.Context(), args, flags)
		},
	}
	flags.register(command)
	command.Flags().IntVar(&flags.permutations, "permutations", 100, "shuffle the labels `N` times")
	return command
}

// turnIntoAudit replaces a study's graph and outputs by those of its audit.
func (a *app) turnIntoAudit(ctx context.Context, s *study, permutations int) error {
	plan, err := audit.New(s.graph, s.layout, permutations)
	if err != nil {
		return a.fail(exitBadInput, fmt.Errorf("%w. %s", err, engine.Errors(err)[0].Remedy))
	}
	var problems []engine.Problem
	s.graph, s.added = plan.Graph, plan.Origins
	if s.layout, problems = engine.Expand(ctx, s.graph); len(problems) > 0 {
		s.workflow.Print(a.stderr, s.workflow.Diagnose(s.atOwnNodes(problems)), a.color)
		return exitBadInput
	}
	s.outputs = []dsl.Output{
		{Name: "audit", From: plan.Verdicts, Description: "Each score beside those of shuffled labels. The verdict is leak if these are clearly off chance, and unknown if there are too few shuffles."},
		{Name: "audit_null", From: plan.Figure},
	}
	return nil
}

// atOwnNodes places the problems of an audit's nodes at the lines of the workflow.
func (s *study) atOwnNodes(problems []engine.Problem) []engine.Problem {
	for i, problem := range problems {
		if own := s.added[problem.Node]; own != nil {
			problems[i].Node, problems[i].Message = own, "with shuffled labels: "+problem.Message
		}
	}
	return problems
}

// dropAdded leaves an audit's copies of the nodes out of the record, where they would repeat every note.
func (s *study) dropAdded(record *manifest.Run) {
	names := map[string]bool{}
	for node := range s.added {
		names[node.Name] = true
	}
	record.Nodes = slices.DeleteFunc(record.Nodes, func(node manifest.Node) bool { return names[node.Name] })
}
