package cli

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hashicorp/hcl/v2"
	"github.com/spf13/cobra"

	"github.com/gyrus/gyrus/dsl"
	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/export"
	"github.com/gyrus/gyrus/nodes/source"
)

// studyFlags are shared by the commands that read a workflow.
type studyFlags struct {
	vars, varFiles, targets []string
	cache                   string
	// updateLock resolves the refs of git modules anew.
	updateLock bool
	// named is true if the targets come from an argument, and not from the flag.
	named bool
	// everything also takes the nodes that no output needs, unless there are targets.
	everything bool
}

func (f *studyFlags) register(command *cobra.Command) {
	command.Args = takes(0, 1)
	registerCacheFlag(command.Flags(), &f.cache)
	command.Flags().StringArrayVar(&f.vars, "var", nil, "set a variable, as `NAME=VALUE`")
	command.Flags().StringArrayVar(&f.varFiles, "var-file", nil, "set variables from a *.vars.hcl `FILE`")
	command.Flags().StringSliceVar(&f.targets, "target", nil, "take only this `NODE` or output, and what it needs")
}

// study is a workflow that is ready to run.
type study struct {
	workflow   *dsl.Workflow
	graph      *engine.Graph
	layout     *engine.Layout
	outputs    []dsl.Output
	gitModules int
	// added holds the nodes of an audit, and the workflow's own that they stand for.
	added map[*engine.Node]*engine.Node
}

// thoroughness says how far open goes.
type thoroughness int

const (
	wiringOnly  thoroughness = iota
	withFiles                // also finds the instances
	withHeaders              // also opens the recordings
)

// open loads and checks a workflow, and prints all that is wrong with it.
func (a *app) open(ctx context.Context, args []string, flags studyFlags, depth thoroughness) (*study, error) {
	s, diags, err := a.load(ctx, args, flags, depth)
	if err != nil {
		return nil, a.fail(exitFailed, err)
	}
	s.workflow.Print(a.stderr, diags, a.color)
	switch {
	case ctx.Err() != nil:
		return nil, exitInterrupted
	case diags.HasErrors():
		return nil, exitBadInput
	}
	return s, nil
}

// load is open without a word.
func (a *app) load(ctx context.Context, args []string, flags studyFlags, depth thoroughness) (*study, hcl.Diagnostics, error) {
	path := "."
	if len(args) > 0 {
		path = args[0]
	}
	modules := a.modulesOf(path, flags)
	workflow, diags := dsl.Load(path, dsl.Options{Kinds: a.kinds, Vars: flags.vars, VarFiles: flags.varFiles, WiringOnly: depth == wiringOnly, Version: Version, ReadTable: source.ReadRows,
		Fetch: func(url string) (string, error) { return modules.Fetch(ctx, url) }})
	if err := modules.Save(); err != nil {
		return nil, nil, err
	}
	if flags.everything && len(flags.targets) == 0 {
		flags.targets = workflow.Everything()
	}
	graph, outputs, more := workflow.Select(flags.targets)
	for _, diag := range more {
		if flags.named {
			diag.Summary = strings.TrimPrefix(diag.Summary, "--target ")
		}
	}
	s, diags := &study{workflow: workflow, graph: graph, outputs: outputs, gitModules: modules.Count()}, append(diags, more...)
	for _, output := range outputs {
		if err := export.CheckFormat(output.Format, output.From.Types()); err != nil {
			diags = append(diags, output.Diagnose(err))
		}
	}
	if diags.HasErrors() {
		diags = append(diags, unreadNeighbours(path)...)
	}
	if len(workflow.Outputs)+len(flags.targets) == 0 && !diags.HasErrors() {
		missing := &hcl.Diagnostic{Severity: hcl.DiagWarning, Summary: "the workflow has no output, so there is nothing to run", Detail: `Add output "NAME" { value = KIND.name }, or name a node with --target.`}
		if depth == withFiles {
			missing.Severity = hcl.DiagError
		}
		diags = append(diags, missing)
	}
	if depth >= withFiles {
		var problems []engine.Problem
		if s.layout, problems = engine.Expand(ctx, graph); depth == withHeaders {
			problems = slices.Concat(problems, s.layout.Preview(ctx))
		}
		diags = append(diags, workflow.Diagnose(problems)...)
	}
	a.secrets.learnFrom(s)
	return s, diags, nil
}

// openToRun checks the flags of a run, and then its workflow.
func (a *app) openToRun(ctx context.Context, args []string, flags runFlags) (*study, engine.Options, error) {
	opts, err := flags.engineOptions()
	if err != nil {
		return nil, opts, err
	}
	s, err := a.open(ctx, args, flags.studyFlags, withFiles)
	if err != nil {
		return nil, opts, err
	}
	if flags.permutations > 0 {
		if err := a.turnIntoAudit(ctx, s, flags.permutations); err != nil {
			return nil, opts, err
		}
	}
	opts.Again, err = s.findNodes("--again", flags.again)
	return s, opts, err
}

// findNodes looks up the nodes of this run that a flag names.
func (s *study) findNodes(flag string, names []string) (found []*engine.Node, err error) {
	needed := s.graph.Needed()
	var known []string
	for _, node := range needed {
		known = append(known, node.Name)
	}
	for _, name := range names {
		at := slices.Index(known, name)
		if at < 0 {
			return nil, fmt.Errorf("%s %s: this run has no such node. %s", flag, name, engine.Suggest(name, known))
		}
		found = append(found, needed[at])
	}
	return found, nil
}

// unreadNeighbours explains the errors that come of naming the main file of a
// workflow that has several.
func unreadNeighbours(path string) hcl.Diagnostics {
	dir := filepath.Dir(path)
	if files, _ := dsl.Files(dir, false); len(files) < 2 || filepath.Base(path) != "main.hcl" {
		return nil
	}
	return hcl.Diagnostics{{Severity: hcl.DiagWarning, Summary: "the other .hcl files beside " + path + " were not read",
		Detail: "If they belong to the workflow, name their folder instead: " + dir}}
}

func (a *app) checkCommand() *cobra.Command {
	var flags studyFlags
	command := &cobra.Command{
		Use: "check WORKFLOW", Short: "Report every problem that shows without reading samples",
		RunE: func(command *cobra.Command, args []string) error {
			s, err := a.open(command.Context(), args, flags, withHeaders)
			if err == nil {
				for _, node := range s.layout.Sampled() {
					a.sayf("%s has so many instances that only a sample of them was tried on its inputs.", node.Name)
				}
				a.sayf("No problems found in %s and %s.", plural(len(s.graph.Needed()), "node"), plural(len(s.outputs), "output"))
			}
			return err
		},
	}
	flags.register(command)
	return command
}

// refusePrograms lists the commands that a workflow wants to run, unless the
// user has allowed them.
func (a *app) refusePrograms(s *study, allowed bool) error {
	var problems []engine.Problem
	for _, node := range s.graph.Needed() {
		if allowed || s.added[node] != nil || !slices.Contains(node.Kind.Traits, engine.RunsPrograms) {
			continue
		}
		commands := cmp.Or(strings.Join(s.layout.Arguments(node, "command"), ", "), "a command that depends on the fold")
		problems = append(problems, engine.Problem{Node: node, Error: *engine.BadArg("command", "it would run %s", printable(commands)).
			Fix("A program can do whatever you can. Read it, and pass --allow-exec if you trust it.")})
	}
	if len(problems) == 0 {
		return nil
	}
	s.workflow.Print(a.stderr, s.workflow.Diagnose(problems), a.color)
	return exitBadInput
}
