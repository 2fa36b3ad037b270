package slurm

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/gofrs/flock"

	"github.com/gyrus/gyrus/cache"
	"github.com/gyrus/gyrus/engine"
)

// Cluster says how to run a layout on Slurm.
type Cluster struct {
	Profile Profile
	// ID is the same when the same run is started again, which then takes
	// over the jobs that are still there.
	ID string
	// Worker is the command that calls Batch.Work. A batch's folder and a
	// task's index are appended to it.
	Worker []string
	// Study reaches the workers in their Batch.
	Study json.RawMessage
	Say   func(format string, args ...any)
}

type controller struct {
	Cluster
	layout    *engine.Layout
	opts      engine.Options
	name, dir string

	restored map[cache.Key]bool
	ran      map[cache.Key]bool
	failures failures
	setbacks map[string]*setback // by home
	refusals map[string]refusal  // by home
	told     map[string]bool     // the reasons for waiting that were shown, with their job
	queries  backoff
	keys     map[string][]cache.Key // those that each instance was submitted with

	limits       limits
	longestArray int
	// answered is true once Slurm has, and strays once a job may exist whose id we lack.
	answered, strays bool
}

// setback counts how often a home's task has ended without finishing.
type setback struct {
	count           int
	memoryDoublings int
	// tooShort is the time that it last ran out of.
	tooShort time.Duration
	cause    string
}

// Run returns the outcome of the whole layout, as a local run would. After an
// interruption or an error no job is left, unless Slurm was out of reach.
func (cl Cluster) Run(ctx context.Context, layout *engine.Layout, opts engine.Options) (*engine.Outcome, error) {
	id := cache.Sum([]byte(cl.ID + opts.Cache.Dir())).String()[:12]
	c := &controller{
		Cluster: cl, layout: layout, opts: opts, name: "gyrus-" + id, dir: filepath.Join(opts.Cache.Dir(), "slurm", id),
		ran: map[cache.Key]bool{}, restored: map[cache.Key]bool{}, failures: failures{}, setbacks: map[string]*setback{}, refusals: map[string]refusal{}, told: map[string]bool{},
		keys: map[string][]cache.Key{}, longestArray: cl.Profile.MaxTasks,
	}
	if err := os.MkdirAll(c.dir, 0o777); err != nil {
		return nil, err
	}
	lock := flock.New(filepath.Join(c.dir, "lock"), flock.SetFlag(os.O_RDWR|os.O_CREATE)) // NFS locks only what is open for writing
	if free, err := lock.TryLock(); err == nil && !free {                                 // a file system without locks still serves
		return nil, errors.New("another gyrus is already running this workflow on Slurm; wait for it, or interrupt it")
	}
	defer func() { _ = lock.Unlock() }()
	cache.Share(opts.Cache.Dir(), c.dir)

	batches, err := c.reattach(ctx)
	if err == nil {
		err = c.drive(ctx, &batches)
	}
	if errors.Is(err, errOutOfReach) && ctx.Err() == nil {
		return nil, err
	}
	if len(batches) > 0 || c.strays {
		if len(batches) > 0 {
			c.Say("Cancelling the jobs.")
		}
		if cancelErr := c.cancelAll(batches); cancelErr != nil && len(batches) == 0 {
			c.Say("Warning: %v", cancelErr) // such a job has nothing to run
		} else if cancelErr != nil {
			return nil, errors.Join(err, cancelErr)
		}
		for _, b := range batches {
			c.collectAll(b)
		}
		c.discard(batches)
	}
	if err != nil && ctx.Err() == nil {
		return nil, err
	}
	return c.conclude(context.WithoutCancel(ctx)), nil
}

// reattach finds the batches of a controller that was killed.
func (c *controller) reattach(ctx context.Context) (batches []*Batch, err error) {
	entries, err := os.ReadDir(c.dir)
	for _, entry := range entries {
		if !entry.IsDir() {
			continue
		}
		b, readErr := ReadBatch(filepath.Join(c.dir, entry.Name()))
		if readErr == nil && b.Job == "" { // it ended before sbatch had answered
			if c.strays = true; c.findJob(ctx, b, new(int)) != nil {
				return batches, errOutOfReach
			}
		}
		switch {
		case errors.Is(readErr, fs.ErrNotExist):
		case readErr != nil:
			return nil, readErr
		case b.Job != "":
			c.Say("Re-attaching to job %s.", b.name())
			batches = append(batches, b)
		}
	}
	return batches, err
}

// drive runs waves until nothing is left. Batches holds those under way.
func (c *controller) drive(ctx context.Context, batches *[]*Batch) error {
	for {
		if err := c.wait(ctx, *batches); err != nil || c.stopsEarly() {
			return err
		}
		c.discard(*batches)
		*batches = nil
		homes, pending, err := c.nextWave(ctx)
		if err != nil || len(homes) == 0 {
			return err
		}
		if c.failRestless(pending) {
			continue
		}
		if err := c.submitWave(ctx, homes, pending, batches); err != nil {
			return err
		}
	}
}

// failRestless fails the instances that have another key after each run, as a
// program does that rewrites a file it reads. They would be submitted for ever.
func (c *controller) failRestless(pending map[string][]*engine.Instance) (found bool) {
	for _, inst := range slices.Concat(slices.Collect(maps.Values(pending))...) {
		if name := inst.String(); inst.Ready() && !slices.Contains(c.keys[name], inst.Key) {
			if c.keys[name] = append(c.keys[name], inst.Key); len(c.keys[name]) > 3 {
				c.failures[inst.Key.String()] = engine.Errors(engine.Errorf("its files change each time that it runs").Fix("Let its program write only to the exchange folder."))
				found = true
			}
		}
	}
	return found
}

func (c *controller) stopsEarly() bool { return c.opts.FailFast && len(c.failures)+len(c.refusals) > 0 }

func (c *controller) setback(home string) *setback {
	if c.setbacks[home] == nil {
		c.setbacks[home] = &setback{}
	}
	return c.setbacks[home]
}

// discard removes batches that are over, but keeps the logs of those in which
// a task ended without a report.
func (c *controller) discard(batches []*Batch) {
	for _, b := range batches {
		crashed := false
		for index := range b.Tasks {
			_, logErr := os.Stat(b.file(index, ".log"))
			_, reportErr := os.Stat(b.file(index, ".json"))
			crashed = crashed || logErr == nil && reportErr != nil
		}
		if !crashed {
			_ = os.RemoveAll(b.dir) // leftovers do no harm
		}
		_ = os.Remove(filepath.Join(b.dir, batchFile))
	}
}

func (c *controller) plan(ctx context.Context) (*engine.Outcome, error) {
	opts := c.opts
	opts.Plan, opts.FailFast, opts.Observer = true, false, nil
	opts.Admit = func(inst *engine.Instance) (bool, error) {
		if err := c.failures.of(inst); err != nil {
			return false, err
		}
		if s := c.setbacks[home(inst)]; s != nil && s.count > c.Profile.Retries {
			return false, engine.BadArg("resources", "its task was tried %d times, and last %s", s.count, s.cause).Fix("Give the node a resources block if it needs more memory or time, and run again.")
		}
		return false, c.refusals[home(inst)].err
	}
	err := c.opts.Cache.Refresh()
	return c.layout.Run(ctx, opts), err
}

// nextWave waits out a shared file system that shows results late.
func (c *controller) nextWave(ctx context.Context) (homes []string, pending map[string][]*engine.Instance, err error) {
	for deadline := time.Now().Add(c.Profile.Latency); ; {
		outcome, err := c.plan(ctx)
		if err = errors.Join(err, ctx.Err()); err != nil {
			return nil, nil, err
		}
		homes, pending = wave(outcome)
		late := slices.ContainsFunc(slices.Concat(slices.Collect(maps.Values(pending))...), func(i *engine.Instance) bool { return c.ran[i.Key] })
		if !late {
			return homes, pending, nil
		}
		if time.Now().After(deadline) {
			return nil, nil, fmt.Errorf("the workers' results have not appeared in %s; it must be on a file system that all nodes share (or raise latency in the profile)", c.opts.Cache.Dir())
		}
		sleep(ctx, time.Second)
	}
}

// conclude gives the last plan the statuses that a local run would have.
func (c *controller) conclude(ctx context.Context) *engine.Outcome {
	outcome, _ := c.plan(ctx) // what cannot be read counts as skipped
	for _, node := range outcome.Nodes() {
		for _, inst := range outcome.Instances(node) {
			if c.shiftBlame(inst); inst.Status == engine.Pending {
				inst.Status = engine.Skipped
			} else if inst.Status == engine.Cached && c.ran[inst.Key] {
				inst.Status = engine.Ran
				delete(c.ran, inst.Key)
				delete(c.restored, inst.Key)
			} else if inst.Status == engine.Cached && c.restored[inst.Key] {
				inst.Status = engine.Restored
				delete(c.restored, inst.Key)
			}
		}
	}
	return outcome
}
