package cli

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"slices"
	"strconv"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/gyrus/gyrus/cache"
	"github.com/gyrus/gyrus/dsl"
	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/engine/memory"
	"github.com/gyrus/gyrus/engine/slurm"
)

// workOrder is the command line of a run, as a worker needs it.
type workOrder struct {
	Dir, Workflow, Cache    string
	Vars, VarFiles, Targets []string
	AllowExec               bool
	// Sources is the hash of the workflow's text, and Version that of Gyrus.
	Sources   cache.Hash
	Version   string
	Again     []string
	Token     string
	Store     string
	CacheSize int64
	// Permutations is above 0 for an audit.
	Permutations int
}

func hashSources(workflow *dsl.Workflow) cache.Hash {
	var texts []string
	for _, text := range workflow.Sources() {
		texts = append(texts, cache.Sum(text).String())
	}
	slices.Sort(texts)
	return cache.Sum(fmt.Append(nil, texts))
}

func (a *app) runOnSlurm(ctx context.Context, s *study, flags runFlags, opts engine.Options) (*engine.Outcome, error) {
	profile, err := a.readProfile(flags.profile)
	if err != nil {
		return nil, err
	}
	signal.Reset(syscall.SIGHUP) // a dropped connection ends this process, and the jobs go on
	dir, dirErr := os.Getwd()
	binary, binaryErr := os.Executable()
	vars, varsErr := a.secrets.withhold(flags.vars)
	order, err := json.Marshal(workOrder{dir, s.workflow.Path, opts.Cache.Dir(), vars, flags.varFiles, flags.targets, flags.allowExec, hashSources(s.workflow), Version, flags.again, opts.Token, flags.store, opts.CacheSize, flags.permutations})
	var outcome *engine.Outcome
	if err = errors.Join(err, dirErr, binaryErr, varsErr); err == nil {
		id := fmt.Sprintf("%q", []any{dir, s.workflow.Path, flags.vars, flags.varFiles, flags.targets})
		if flags.permutations > 0 {
			id += fmt.Sprint(" audit ", flags.permutations)
		}
		outcome, err = slurm.Cluster{Profile: profile, ID: id, Worker: []string{binary, "worker"}, Study: order, Say: a.sayf}.Run(ctx, s.layout, opts)
	}
	if err != nil {
		return nil, a.fail(exitFailed, err)
	}
	return outcome, nil
}

func (a *app) workerCommand() *cobra.Command {
	return &cobra.Command{
		Use: "worker BATCH TASK", Short: "Run one task of a Slurm job", Hidden: true, Args: cobra.ExactArgs(2),
		RunE: func(command *cobra.Command, args []string) error {
			err := a.work(command.Context(), args[0], args[1])
			if _, reported := errors.AsType[exitStatus](err); err != nil && !reported {
				return a.fail(exitFailed, err)
			}
			return err
		},
	}
}

func (a *app) work(ctx context.Context, batchDir, task string) error {
	batch, err := slurm.ReadBatch(batchDir)
	// A shared file system may show the folder late.
	for wait := time.Second; errors.Is(err, os.ErrNotExist) && wait < time.Minute && ctx.Err() == nil; wait *= 2 {
		time.Sleep(wait)
		batch, err = slurm.ReadBatch(batchDir)
	}
	if err != nil {
		return err
	}
	var order workOrder
	index, err := strconv.Atoi(task)
	if err := errors.Join(err, json.Unmarshal(batch.Study, &order), os.Chdir(order.Dir)); err != nil {
		return err
	}
	flags := runFlags{
		studyFlags: studyFlags{vars: restoreVars(order.Vars), varFiles: order.VarFiles, targets: order.Targets, cache: order.Cache},
		executor:   "local", jobs: batch.Needs.CPUs, memory: sizeFlag{new(batch.Needs.Memory / 5 * 4)}, allowExec: order.AllowExec,
		again: order.Again, token: order.Token, store: order.Store, permutations: order.Permutations,
	}
	memory.Set(memory.Limit{}) // a task that Slurm ends for its memory is given more
	s, opts, err := a.openToRun(ctx, []string{order.Workflow}, flags)
	if err != nil {
		return err
	}
	if hashSources(s.workflow) != order.Sources || Version != order.Version {
		return errors.New("the workflow, or Gyrus itself, has changed since this job was submitted; start the run again")
	}
	if opts.Cache, err = cache.Open(order.Cache, cache.Options{Warn: a.warn, NoIndex: true}); err != nil {
		return err
	}
	defer opts.Cache.Close()
	display := a.newDisplay()
	defer display.stop()
	opts.Observer, opts.CacheSize = display, order.CacheSize
	return batch.Work(ctx, index, s.layout, opts)
}
