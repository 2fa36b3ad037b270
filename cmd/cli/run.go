package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"runtime"
	"runtime/debug"
	"slices"
	"time"

	"github.com/hashicorp/hcl/v2"
	"github.com/spf13/cobra"

	"github.com/gyrus/gyrus/cmd/internal/gitmodule"
	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/engine/manifest"
	"github.com/gyrus/gyrus/nodes/export"
	"github.com/gyrus/gyrus/nodes/report"
)

type runFlags struct {
	studyFlags
	out                                 string
	jobs                                int
	memory                              sizeFlag
	failFast, asJSON, verify, allowExec bool
	executor, profile                   string
}

// register gives plan the flags of run, so that one can replace the other in
// a command line.
func (f *runFlags) register(command *cobra.Command) {
	f.studyFlags.register(command)
	flags := command.Flags()
	flags.StringVar(&f.out, "out", "results", "write the outputs to `DIR`")
	flags.IntVarP(&f.jobs, "jobs", "j", 0, "use `N` cores (default: all)")
	flags.Var(&f.memory, "memory", "hold instances back to stay within `SIZE`, such as 8GB (default: 80 % of the machine or container)")
	flags.BoolVar(&f.failFast, "fail-fast", false, "stop at the first failure")
	flags.BoolVar(&f.verify, "verify", false, "compute cached results again, and report any that differ")
	flags.BoolVar(&f.allowExec, "allow-exec", false, "let the workflow's exec nodes run their programs")
	flags.StringVar(&f.executor, "executor", "local", "local or slurm")
	flags.StringVar(&f.profile, "profile", "", "take the cluster's settings from `FILE` (default: $GYRUS_PROFILE, else gyrus/slurm.hcl in your configuration folder)")
	flags.BoolVar(&f.asJSON, "json", false, "print the counts of instances as JSON")
}

func (a *app) runCommand() *cobra.Command {
	var flags runFlags
	command := &cobra.Command{
		Use: "run WORKFLOW", Short: "Run a workflow file or folder",
		RunE: func(command *cobra.Command, args []string) error { return a.run(command.Context(), args, flags) },
	}
	flags.register(command)
	return command
}

// engineOptions also holds the Go runtime to the same budgets.
func (f *runFlags) engineOptions() (engine.Options, error) {
	if f.jobs < 0 || f.jobs > 4096 {
		return engine.Options{}, fmt.Errorf("--jobs %d is not a number of cores", f.jobs)
	}
	if f.executor != "local" && f.executor != "slurm" {
		return engine.Options{}, fmt.Errorf("--executor %s: choose local or slurm", f.executor)
	}
	if f.verify && f.executor != "local" {
		return engine.Options{}, errors.New("--verify runs on this machine; leave out --executor")
	}
	opts := engine.Options{Jobs: f.jobs, Memory: defaultMemory(), FailFast: f.failFast, Verify: f.verify, AllowExec: f.allowExec}
	if f.memory.bytes != nil {
		opts.Memory = max(1, *f.memory.bytes)
	}
	if f.jobs > 0 && f.jobs < runtime.GOMAXPROCS(0) {
		runtime.GOMAXPROCS(f.jobs)
	}
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(50) // samples hold no pointers, so collecting them is cheap
	}
	if opts.Memory > 0 {
		debug.SetMemoryLimit(max(opts.Memory, 128<<20))
	}
	return opts, nil
}

func (a *app) run(ctx context.Context, args []string, flags runFlags) error {
	started := time.Now()
	opts, err := flags.engineOptions()
	if err != nil {
		return err
	}
	s, err := a.open(ctx, args, flags.studyFlags, withFiles)
	if err != nil {
		return err
	}
	if err := a.refusePrograms(s, flags.allowExec); err != nil {
		return err
	}
	display := a.newDisplay()
	defer display.stop()
	if opts.Cache, err = openCache(flags.cache, display.warn); err != nil {
		return a.fail(exitFailed, err)
	}
	defer opts.Cache.Close()
	folder, err := export.Open(flags.out, opts.Cache)
	if err != nil {
		return a.fail(exitFailed, err)
	}
	opts.Observer = display
	var outcome *engine.Outcome
	if flags.executor == "local" {
		outcome = s.layout.Run(ctx, opts)
	} else if outcome, err = a.runOnSlurm(ctx, s, flags, opts); err != nil {
		return err
	}
	display.stop()

	outputs, diags := s.writeOutputs(context.WithoutCancel(ctx), folder, outcome, ctx.Err() != nil)
	record := s.record(outcome, started)
	record.Outputs, record.Interrupted = outputs, ctx.Err() != nil
	err = folder.Create(manifest.FileName, func(out io.Writer) error { return writeJSON(out, record) })
	if err == nil {
		err = folder.Create(report.FileName, func(out io.Writer) error { return report.Write(out, record, flags.out, a.kinds) })
	}

	a.printWarnings(record)
	diags = append(diags, s.workflow.Diagnose(outcome.Failures())...)
	s.workflow.Print(a.stderr, diags, a.color)
	if flags.asJSON {
		err = errors.Join(err, writeJSON(a.stdout, countsOf(record)))
	} else {
		a.printTables(record)
	}
	a.printSummary(record, flags.out)
	switch {
	case err != nil:
		return a.fail(exitFailed, err)
	case record.Interrupted:
		return exitInterrupted
	case diags.HasErrors():
		return exitFailed
	}
	return nil
}

// writeOutputs leaves the last run's files alone after an interruption,
// unless an output is complete.
func (s *study) writeOutputs(ctx context.Context, folder *export.Folder, outcome *engine.Outcome, interrupted bool) (outputs []manifest.Output, diags hcl.Diagnostics) {
	outputs = []manifest.Output{}
	for _, output := range s.outputs {
		if interrupted && slices.ContainsFunc(outcome.Instances(output.From.Node), func(i *engine.Instance) bool { return !i.Status.Done() }) {
			continue
		}
		written, err := folder.Write(ctx, outcome, export.Request{Name: output.Name, Description: output.Description, Format: output.Format, From: output.From})
		if outputs = append(outputs, written); err != nil {
			diags = append(diags, output.Diagnose(err))
		}
	}
	return outputs, diags
}

func (s *study) record(outcome *engine.Outcome, started time.Time) *manifest.Run {
	record := manifest.New(outcome)
	record.Version, record.Started = Version, started.UTC().Truncate(time.Second)
	record.Seconds = time.Since(started).Round(time.Millisecond).Seconds()
	record.Workflow = manifest.Workflow{Path: s.workflow.Path, Title: s.workflow.Title, Description: s.workflow.Description}
	if commit, dirty, ok := gitmodule.Describe(s.workflow.Path, slices.Collect(maps.Keys(s.workflow.Sources()))); ok {
		record.Workflow.Commit, record.Workflow.Dirty = commit, &dirty
	}
	for _, variable := range s.workflow.Variables {
		record.Variables[variable.Name] = variable.Value
	}
	return record
}

// counts is the output of --json.
type counts struct {
	manifest.Counts
	Nodes []nodeCounts `json:"nodes"`
}

type nodeCounts struct {
	Node string `json:"node"`
	manifest.Counts
	Reasons []string `json:"reasons,omitempty"`
}

func countsOf(record *manifest.Run) counts {
	all := counts{Counts: record.Counts}
	for _, node := range record.Nodes {
		all.Nodes = append(all.Nodes, nodeCounts{Node: node.Name, Counts: node.Counts})
	}
	return all
}
