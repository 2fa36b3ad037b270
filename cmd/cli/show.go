package cli

import (
	"context"
	"errors"
	"io"
	"path/filepath"
	"reflect"
	"slices"

	"github.com/spf13/cobra"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/engine/manifest"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/export"
	"github.com/gyrus/gyrus/nodes/figures"
)

// The most instances that show describes, and files that it names.
const shownInstances, shownFiles = 3, 9

// registerLocal gives a command the flags of run that bear on a look at results on this machine.
func (f *runFlags) registerLocal(command *cobra.Command, more ...string) {
	all := &cobra.Command{}
	f.register(all)
	for _, name := range append([]string{"var", "var-file", "cache", "cache-size", "store", "jobs", "memory", "allow-exec"}, more...) {
		command.Flags().AddFlag(all.Flags().Lookup(name))
	}
}

func (a *app) showCommand() *cobra.Command {
	var flags runFlags
	command := &cobra.Command{
		Use: "show WORKFLOW NODE", Short: "Run what one node or instance needs, describe it, and write its values and a figure", Args: takes(2, 2),
		Example: "  gyrus show study.hcl 'filter.mu_beta[subject=001,run=06]'\n  gyrus show study.hcl ica.clean.sources",
		RunE:    func(command *cobra.Command, args []string) error { return a.show(command.Context(), args, flags) },
	}
	flags.registerLocal(command, "out")
	return command
}

func (a *app) show(ctx context.Context, args []string, flags runFlags) error {
	name, place, err := parseInstance(args[1])
	if err != nil {
		return err
	}
	flags.targets, flags.named = []string{name}, true
	s, opts, err := a.openToRun(ctx, args[:1], flags)
	if err != nil {
		return err
	}
	chosen, err := s.choose(name, place, &opts)
	if err != nil {
		s.workflow.Print(a.stderr, asDiagnostic(err), a.color)
		return exitBadInput
	} else if err := a.refusePrograms(s, flags.allowExec); err != nil {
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
	outcome := s.layout.Run(ctx, opts)
	display.stop()
	if ctx.Err() != nil {
		return exitInterrupted
	}
	record := manifest.New(outcome)
	a.printWarnings(record)
	s.workflow.Print(a.stderr, s.workflow.Diagnose(outcome.Failures()), a.color)
	results, err := chosen.results(outcome)
	if err != nil {
		s.workflow.Print(a.stderr, asDiagnostic(err), a.color)
		return exitBadInput
	}
	files, err := a.writeChoice(ctx, folder, outcome, chosen, results)
	for _, file := range files[:min(len(files), shownFiles)] {
		a.sayf("  %s", filepath.Join(flags.out, file))
	}
	if len(files) > shownFiles {
		a.sayf("  and %s", plural(len(files)-shownFiles, "more file"))
	}
	if err = errors.Join(err, outcome.Trim()); err != nil {
		return a.fail(exitFailed, err)
	} else if len(results) == 0 || record.Failed > 0 && !record.Excused {
		return exitFailed
	}
	return nil
}

// writeChoice describes the results as it writes them. Tables go into one file and one figure.
func (a *app) writeChoice(ctx context.Context, folder *export.Folder, outcome *engine.Outcome, c choice, results []*engine.Result) (files []string, err error) {
	writeFigure := func(place engine.Coords, figure *data.Figure) error {
		files = append(files, export.Stem(c.String(), place)+".svg")
		return folder.Create(files[len(files)-1], func(out io.Writer) error {
			_, err := io.WriteString(out, figure.SVG)
			return err
		})
	}
	var tables engine.Gathered[any]
	var writable bool
	var flags []string
	for i, result := range results {
		if err := outcome.View(ctx, result, c.Port, func(value any) error {
			if i < shownInstances {
				a.printf("%s%s\n", c, printable(result.Coords.String()))
				for _, line := range figures.Summary(value) {
					a.printf("  %s\n", printable(line))
				}
			}
			_, isFigure := value.(*data.Figure)
			writable = !isFigure && export.CheckFormat("", engine.Types{reflect.TypeOf(value)}) == nil
			if table, ok := value.(*data.Table); ok && c.Node.Kind.Name != "ica" {
				tables, flags = append(tables, engine.Member[any]{Coords: result.Coords, Value: table}), slices.Concat(flags, result.Instance.Flags)
				return nil
			}
			figure, err := c.draw(ctx, outcome, result, value)
			if err != nil {
				return err
			}
			return writeFigure(result.Coords, figure)
		}); err != nil {
			return files, err
		}
	}
	if len(results) > shownInstances {
		a.printf("and %s\n", plural(len(results)-shownInstances, "more instance"))
	}
	if len(tables) > 0 {
		figure, err := figures.Default(ctx, tables, nil, flags)
		if err == nil {
			err = writeFigure(nil, figure)
		}
		if err != nil {
			return files, err
		}
	}
	if !writable {
		return files, nil
	}
	output, err := folder.Write(ctx, outcome, export.Request{Name: c.String(), From: c.Source, Within: &c.place})
	for _, file := range output.Files {
		files = append(files, file.Path)
	}
	a.printTables(&manifest.Run{Outputs: []manifest.Output{output}})
	slices.Sort(files)
	return files, err
}
