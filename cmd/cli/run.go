package cli

import (
	"cmp"
	"context"
	"errors"
	"io"
	"maps"
	"slices"
	"time"

	"github.com/hashicorp/hcl/v2"
	"github.com/spf13/cobra"

	"github.com/gyrus/gyrus/cache"
	"github.com/gyrus/gyrus/cmd/internal/gitmodule"
	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/engine/manifest"
	"github.com/gyrus/gyrus/nodes/export"
	"github.com/gyrus/gyrus/nodes/report"
)

func (a *app) runCommand() *cobra.Command {
	var flags runFlags
	command := &cobra.Command{
		Use: "run WORKFLOW", Short: "Run a workflow file or folder",
		RunE: func(command *cobra.Command, args []string) error { return a.run(command.Context(), args, flags) },
	}
	flags.register(command)
	return command
}

func (a *app) run(ctx context.Context, args []string, flags runFlags) error {
	started := time.Now()
	s, opts, err := a.openToRun(ctx, args, flags)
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
	if folder.Unreadable != nil {
		display.warn(folder.Unreadable.Error() + "; this run replaces it, and cannot tell which older files are stale")
	}
	survey := report.NewSurvey(s.graph, opts.Cache, display)
	opts.Observer, opts.Started = survey, display.started
	var outcome *engine.Outcome
	if flags.executor == "local" {
		outcome = s.layout.Run(ctx, opts)
	} else if outcome, err = a.runOnSlurm(ctx, s, flags, opts); err != nil {
		return err
	}
	display.stop()

	outputs, diags := s.writeOutputs(context.WithoutCancel(ctx), folder, outcome, ctx.Err() != nil)
	record := &export.Record{Run: s.record(outcome, started), Targets: flags.targets, Earlier: folder.Earlier(outputs)}
	record.Outputs, record.Interrupted = outputs, ctx.Err() != nil
	if err = a.secrets.hideIn(record); err == nil {
		err = folder.Create(manifest.FileName, func(out io.Writer) error { return writeJSON(out, record) })
	}
	if err == nil {
		err = folder.Create(report.FileName, func(out io.Writer) error {
			return survey.Write(out, outcome, record, flags.out, a.kinds, a.secrets.hide)
		})
	}

	err = errors.Join(err, outcome.Trim())

	a.printWarnings(record.Run)
	for _, failure := range s.workflow.Diagnose(s.atOwnNodes(outcome.Failures())) {
		if diags = append(diags, failure); record.Excused {
			failure.Severity = hcl.DiagWarning
		}
	}
	s.workflow.Print(a.stderr, diags, a.color)
	if flags.asJSON {
		err = errors.Join(err, writeJSON(a.stdout, countsOf(record.Run)))
	} else {
		a.printTables(record.Run)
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
	s.dropAdded(record)
	record.Version, record.Started = Version, started.UTC().Truncate(time.Second)
	record.Seconds = time.Since(started).Round(time.Millisecond).Seconds()
	record.Workflow = manifest.Workflow{Path: s.workflow.Path, Title: s.workflow.Title, Description: s.workflow.Description}
	if commit, dirty, ok := gitmodule.Describe(s.workflow.Path, slices.Collect(maps.Keys(s.workflow.Sources()))); ok {
		record.Workflow.Commit, record.Workflow.Dirty = commit, &dirty
	}
	for path, content := range s.workflow.Tables() {
		if !slices.ContainsFunc(record.Inputs, func(input manifest.Input) bool { return input.Path == path }) {
			record.Inputs = append(record.Inputs, manifest.Input{Path: path, Hash: cache.Sum(content), Size: int64(len(content))})
		}
	}
	slices.SortFunc(record.Inputs, func(a, b manifest.Input) int { return cmp.Compare(a.Path, b.Path) })
	for _, variable := range s.workflow.Variables {
		record.Variables[variable.Name] = variable.Value
	}
	return record
}
