package slurm

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/gyrus/gyrus/cache"
	"github.com/gyrus/gyrus/engine"
)

const (
	batchFormat = 1
	batchFile   = "batch.json"
)

// Batch is one array job. It lies in a folder of the cache, with its tasks'
// reports and logs, so that a restarted controller finds it again.
type Batch struct {
	Format int
	// Study is the caller's own description of what a worker must load.
	Study json.RawMessage
	Tasks []task
	// Failures are those known so far, so that no worker repeats them.
	Failures failures
	// Needs is what each task was given.
	Needs engine.Resources
	// Job is empty until sbatch has answered.
	Job string
	// Cluster is empty for the local one.
	Cluster string `json:",omitempty"`

	dir string
	// stated is the most that a resources block asks for one instance.
	stated engine.Resources
	given  time.Duration // see timeGiven
}

func (b *Batch) name() string {
	if b.Cluster == "" {
		return b.Job
	}
	return b.Job + " on " + b.Cluster
}

// failures maps the key of an instance to what went wrong. One that fails before
// it has a key fails in the controller's plan as well.
type failures map[string][]engine.Error

func (f failures) of(inst *engine.Instance) error {
	var errs []error
	for _, each := range f[inst.Key.String()] {
		errs = append(errs, &each)
	}
	return errors.Join(errs...)
}

// report is what a worker leaves when it ends.
type report struct {
	Ran      []cache.Key
	Restored []cache.Key
	Failures failures
	// Stopped is true if it was told to end early.
	Stopped bool
}

func writeJSON(path string, value any) error {
	text, err := json.Marshal(value)
	if err == nil {
		err = os.WriteFile(path+".tmp", text, 0o666)
	}
	if err != nil {
		return err
	}
	return os.Rename(path+".tmp", path)
}

func readJSON(path string, value any) error {
	text, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	return json.Unmarshal(text, value)
}

// ReadBatch loads the batch in a folder.
func ReadBatch(dir string) (*Batch, error) {
	b := &Batch{dir: dir}
	if err := readJSON(filepath.Join(dir, batchFile), b); b.Format > batchFormat {
		return nil, fmt.Errorf("the jobs in %s have format %d and this Gyrus reads up to format %d; upgrade Gyrus", dir, b.Format, batchFormat)
	} else if err != nil {
		return nil, err
	}
	return b, nil
}

func (b *Batch) save() error { return writeJSON(filepath.Join(b.dir, batchFile), b) }

func (b *Batch) file(task int, suffix string) string {
	return filepath.Join(b.dir, fmt.Sprint("task-", task, suffix))
}

// Work runs one task, and leaves its report. Failed instances are the
// controller's to show, so they are no error here.
func (b *Batch) Work(ctx context.Context, index int, layout *engine.Layout, opts engine.Options) error {
	if index < 0 || index >= len(b.Tasks) {
		return fmt.Errorf("the batch has no task %d", index)
	}
	opts.Admit = func(inst *engine.Instance) (bool, error) {
		return slices.Contains(b.Tasks[index].Homes, home(inst)), b.Failures.of(inst)
	}
	outcome := layout.Run(ctx, opts)
	r := report{Failures: failures{}, Stopped: ctx.Err() != nil}
	for _, node := range outcome.Nodes() {
		for _, inst := range outcome.Instances(node) {
			if inst.Status == engine.Ran {
				r.Ran = append(r.Ran, inst.Key)
			} else if inst.Status == engine.Restored {
				r.Restored = append(r.Restored, inst.Key)
			} else if inst.Status == engine.Failed && inst.Key != (cache.Key{}) {
				r.Failures[inst.Key.String()] = engine.Errors(inst.Err)
			}
		}
	}
	defer cache.Share(opts.Cache.Dir(), b.file(index, ".json"))
	return writeJSON(b.file(index, ".json"), r)
}
