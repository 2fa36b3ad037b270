package cli

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"github.com/gyrus/gyrus/cache"
	"github.com/gyrus/gyrus/dsl"
	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/engine/slurm"
)

// workOrder is the command line of a run, as a worker needs it.
type workOrder struct {
	Dir, Workflow, Cache    string
	Vars, VarFiles, Targets []string
	AllowExec               bool
	// Sources is the hash of the workflow's text, and Version that of Gyrus.
	Sources cache.Hash
	Version string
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
	dir, dirErr := os.Getwd()
	binary, binaryErr := os.Executable()
	order, err := json.Marshal(workOrder{dir, s.workflow.Path, opts.Cache.Dir(), flags.vars, flags.varFiles, flags.targets, flags.allowExec, hashSources(s.workflow), Version})
	var outcome *engine.Outcome
	if err = errors.Join(err, dirErr, binaryErr); err == nil {
		id := fmt.Sprintf("%q", []any{dir, s.workflow.Path, flags.vars, flags.varFiles, flags.targets})
		outcome, err = slurm.Cluster{Profile: profile, ID: id, Worker: []string{binary, "worker"}, Study: order, Say: a.sayf}.Run(ctx, s.layout, opts)
	}
	if err != nil {
		return nil, a.fail(exitFailed, err)
	}
	return outcome, nil
}

func (a *app) readProfile(flag string) (slurm.Profile, error) {
	file := struct {
		Partition string   `hcl:"partition,optional"`
		Account   string   `hcl:"account,optional"`
		QOS       string   `hcl:"qos,optional"`
		CPUs      int      `hcl:"cpus,optional"`
		Memory    string   `hcl:"memory,optional"`
		Time      string   `hcl:"time,optional"`
		MaxTasks  int      `hcl:"max_tasks,optional"`
		Retries   int      `hcl:"retries,optional"`
		Latency   string   `hcl:"latency,optional"`
		Options   []string `hcl:"sbatch_options,optional"`
	}{Memory: "0", Time: "0", MaxTasks: 200, Retries: 3, Latency: "2m"}
	path := cmp.Or(flag, os.Getenv("GYRUS_PROFILE"))
	if config, err := os.UserConfigDir(); path == "" && err == nil {
		if _, err := os.Stat(filepath.Join(config, "gyrus", "slurm.hcl")); err == nil {
			path = filepath.Join(config, "gyrus", "slurm.hcl")
		}
	}
	if path != "" {
		source, diags := dsl.Decode(path, &file)
		if source.Print(a.stderr, diags, a.color); diags.HasErrors() {
			return slurm.Profile{}, exitBadInput
		}
	}
	p := slurm.Profile{Partition: file.Partition, Account: file.Account, QOS: file.QOS, MaxTasks: file.MaxTasks, Retries: file.Retries, Options: file.Options}
	errs := map[string]error{}
	p.Least.CPUs = file.CPUs
	p.Least.Memory, errs["memory"] = dsl.ParseSize(file.Memory)
	p.Least.Time, errs["time"] = dsl.ParseDuration(file.Time)
	p.Latency, errs["latency"] = dsl.ParseDuration(file.Latency)
	if p.MaxTasks < 1 || p.Retries < 0 || p.Retries > 10 {
		errs["max_tasks or retries"] = errors.New("max_tasks starts at 1, and retries is 0 to 10")
	}
	for name, err := range errs {
		if err != nil {
			return p, a.fail(exitBadInput, fmt.Errorf("%s: %s: %w", path, name, err))
		}
	}
	return p, nil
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
		studyFlags: studyFlags{vars: order.Vars, varFiles: order.VarFiles, targets: order.Targets, cache: order.Cache},
		executor:   "local", jobs: batch.Needs.CPUs, memory: sizeFlag{new(batch.Needs.Memory / 5 * 4)}, allowExec: order.AllowExec,
	}
	opts, err := flags.engineOptions()
	if err != nil {
		return err
	}
	s, err := a.open(ctx, []string{order.Workflow}, flags.studyFlags, withFiles)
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
	opts.Observer = a.newDisplay()
	return batch.Work(ctx, index, s.layout, opts)
}
