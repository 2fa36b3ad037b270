package cli

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"runtime"

	"github.com/dustin/go-humanize"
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
		forecast := outcome.Forecast(node)
		planned.Nodes[i].add(forecast)
		planned.add(forecast)
	}
	if flags.asJSON {
		err = a.printJSON(planned)
	} else {
		a.printPlan(planned, opts)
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

func (a *app) printPlan(planned counts, opts engine.Options) {
	for _, node := range planned.Nodes {
		for _, reason := range node.Reasons {
			a.printf("%s: %s\n", node.Node, reason)
		}
		if node.Restored > 0 {
			a.printf("%s: not stored, so it is restored (%s)\n", node.Node, plural(node.Restored, "instance"))
		}
	}
	if planned.Ran == 0 {
		a.printf("Nothing to run: %s in the cache.\n", plural(planned.Cached, "instance"))
		return
	}
	var restored string
	if planned.Restored > 0 {
		restored = fmt.Sprintf(" %d to restore,", planned.Restored)
	}
	a.printf("%d to run,%s %d in the cache.\n", planned.Ran, restored, planned.Cached)
	if planned.Unknown == planned.Ran {
		return
	}
	a.printf("Earlier runs suggest about %s of computing in all", roughly(planned.Seconds))
	if cores := cmp.Or(opts.Jobs, runtime.GOMAXPROCS(0)); cores > 1 && planned.Seconds > 2 {
		a.printf(" (%s if it keeps %d cores busy)", roughly(planned.Seconds/float64(cores)), cores)
	}
	a.printf(", and %s more in the cache", humanize.Bytes(uint64(planned.Bytes)))
	if planned.Unknown > 0 {
		a.printf(", not counting %s of kinds that have not run before", plural(planned.Unknown, "instance"))
	}
	a.printf(".\n")
}

// estimate is a plan's forecast in --json.
type estimate struct {
	Seconds float64 `json:"estimated_seconds,omitempty"`
	Bytes   int64   `json:"estimated_bytes,omitempty"`
	Unknown int     `json:"not_estimated,omitempty"`
}

func (e *estimate) add(f engine.Forecast) {
	e.Seconds, e.Bytes, e.Unknown = math.Round((e.Seconds+f.Seconds)*1e3)/1e3, e.Bytes+f.Bytes, e.Unknown+f.Unknown
}
