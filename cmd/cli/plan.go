package cli

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/engine/manifest"
)

func (a *app) planCommand() *cobra.Command {
	var flags runFlags
	var listInstances bool
	command := &cobra.Command{
		Use: "plan WORKFLOW", Short: "Say what would run, and why",
		Long: `Say what would run, and why.

It lists the most that can run: a step whose result turns out unchanged spares those below it.
The folds of a split that has yet to run are not known, and count as one instance.`,
		RunE: func(command *cobra.Command, args []string) error {
			return a.plan(command.Context(), args, flags, listInstances)
		},
	}
	flags.register(command)
	command.Flags().BoolVar(&listInstances, "instances", false, "list each instance that would run")
	return command
}

func (a *app) plan(ctx context.Context, args []string, flags runFlags, listInstances bool) error {
	s, opts, err := a.openToRun(ctx, args, flags)
	if err != nil {
		return err
	}
	if opts.Cache, err = openCache(flags.cache, a.warn); err != nil {
		return a.fail(exitFailed, err)
	}
	defer opts.Cache.Close()
	opts.Plan = true
	outcome := s.layout.Run(ctx, opts)
	if ctx.Err() != nil {
		return exitInterrupted
	}
	planned := countsOf(manifest.New(outcome))
	for i, node := range outcome.Nodes() {
		planned.Nodes[i].Reasons = reasons(outcome.Instances(node), listInstances)
	}
	if flags.asJSON {
		err = a.printJSON(planned)
	} else {
		a.printPlan(planned)
	}
	if failures := outcome.Failures(); len(failures) > 0 {
		s.workflow.Print(a.stderr, s.workflow.Diagnose(failures), a.color)
		return exitFailed
	}
	return err
}

// reasons words why instances would run, one line for each reason.
func reasons(instances []*engine.Instance, listInstances bool) (lines []string) {
	var order []string
	byReason := map[string][]*engine.Instance{}
	for _, inst := range instances {
		if inst.Status == engine.Pending {
			if byReason[inst.Reason] == nil {
				order = append(order, inst.Reason)
			}
			byReason[inst.Reason] = append(byReason[inst.Reason], inst)
		}
	}
	for _, reason := range order {
		pending := byReason[reason]
		line := fmt.Sprintf("%s (%s)", reason, plural(len(pending), "instance"))
		if listInstances || len(pending) <= 3 && len(pending) < len(instances) {
			for _, inst := range pending {
				line += "\n  " + inst.String()
			}
		}
		lines = append(lines, line)
	}
	return lines
}

func (a *app) printPlan(planned counts) {
	for _, node := range planned.Nodes {
		for _, reason := range node.Reasons {
			a.printf("%s: %s\n", node.Node, reason)
		}
	}
	if planned.Ran == 0 {
		a.printf("Nothing to run: %s in the cache.\n", plural(planned.Cached, "instance"))
	} else {
		a.printf("%d to run, %d in the cache.\n", planned.Ran, planned.Cached)
	}
}
