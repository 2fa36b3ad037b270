package cli

import (
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/gyrus/gyrus/cmd/internal/supervisor"
	"github.com/gyrus/gyrus/dsl"
	"github.com/gyrus/gyrus/engine"
)

type runFlags struct {
	studyFlags
	out                                 string
	jobs                                int
	memory, cacheSize                   sizeFlag
	store                               string
	failFast, asJSON, verify, allowExec bool
	executor, profile                   string
	again                               []string
	// token names this run, for again.
	token string
	// permutations is above 0 for an audit.
	permutations int
}

// register gives plan the flags of run, so that one can replace the other in
// a command line.
func (f *runFlags) register(command *cobra.Command) {
	f.studyFlags.register(command)
	flags := command.Flags()
	flags.StringVar(&f.out, "out", "results", "write the outputs to `DIR`")
	flags.IntVarP(&f.jobs, "jobs", "j", 0, "use `N` cores (default: all)")
	flags.Var(&f.memory, "memory", "hold instances back to stay within `SIZE`, such as 8GB (default: 80 % of the machine or container)")
	flags.Var(&f.cacheSize, "cache-size", "keep the cache within `SIZE`, removing first what is cheapest to make again (default: $GYRUS_CACHE_SIZE, else no limit)")
	flags.StringVar(&f.store, "store", "auto", "which large results stay in the cache: auto, all or none")
	flags.BoolVar(&f.failFast, "fail-fast", false, "stop at the first failure")
	flags.BoolVar(&f.verify, "verify", false, "hash the files anew, compute cached results again, and report any that differ")
	flags.StringSliceVar(&f.again, "again", nil, "run this `NODE` again although it is in the cache, and keep the new result")
	flags.BoolVar(&f.allowExec, "allow-exec", false, "let the workflow's exec nodes run their programs")
	flags.StringVar(&f.executor, "executor", "local", "local or slurm")
	flags.StringVar(&f.profile, "profile", "", "take the cluster's settings from `FILE` (default: $GYRUS_PROFILE, else gyrus/slurm.hcl in your configuration folder)")
	flags.BoolVar(&f.asJSON, "json", false, "print the counts of instances as JSON")
}

// engineOptions also holds the Go runtime to the same budgets.
func (f *runFlags) engineOptions() (engine.Options, error) {
	if f.jobs < 0 || f.jobs > 4096 {
		return engine.Options{}, fmt.Errorf("--jobs %d is not a number of cores; leave it out to use them all", f.jobs)
	}
	if f.executor != "local" && f.executor != "slurm" {
		return engine.Options{}, fmt.Errorf("--executor %s: choose local or slurm", f.executor)
	}
	if f.profile != "" && f.executor == "local" {
		return engine.Options{}, errors.New("--profile describes a cluster, but the run would stay on this machine; add --executor slurm")
	}
	if f.verify && f.executor != "local" {
		return engine.Options{}, errors.New("--verify runs on this machine; leave out --executor")
	}
	opts := engine.Options{Jobs: f.jobs, Memory: defaultMemory(), FailFast: f.failFast, Verify: f.verify, AllowExec: f.allowExec, Token: cmp.Or(f.token, rand.Text())}
	if err := f.setStorage(&opts); err != nil {
		return engine.Options{}, err
	}
	if f.memory.bytes != nil {
		opts.Memory = max(1, *f.memory.bytes)
	}
	if child := supervisor.Current(); child != nil {
		opts.Gate, opts.Token = blame{child}, child.Token
	}
	holdRuntime(f.jobs, opts.Memory)
	return opts, nil
}

func (f *runFlags) setStorage(opts *engine.Options) error {
	var known bool
	if opts.Store, known = map[string]engine.Store{"auto": engine.StoreWorthwhile, "all": engine.StoreAll, "none": engine.StoreNone}[strings.ToLower(cmp.Or(f.store, "auto"))]; !known {
		return fmt.Errorf("--store %s: choose auto, all or none", f.store)
	}
	if text := os.Getenv("GYRUS_CACHE_SIZE"); f.cacheSize.bytes == nil && text != "" {
		if err := f.cacheSize.Set(text); err != nil {
			return fmt.Errorf("GYRUS_CACHE_SIZE: %w", err)
		}
	}
	if f.cacheSize.bytes != nil {
		if opts.CacheSize = *f.cacheSize.bytes; opts.CacheSize == 0 {
			return errors.New("a cache size of 0 has no room for any result; give one such as 20GB, or leave it out for no limit")
		}
	}
	return nil
}

// sizeFlag is a number of bytes such as 8GB or 512MiB.
type sizeFlag struct{ bytes *int64 }

func (*sizeFlag) Type() string   { return "size" }
func (*sizeFlag) String() string { return "" }

func (f *sizeFlag) Set(text string) error {
	bytes, err := parseSize(text)
	f.bytes = &bytes
	return err
}

// parseSize refuses a small number without a unit. Whoever writes 20 or 8000
// means gigabytes or megabytes, and 20 bytes would empty a cache.
func parseSize(text string) (int64, error) {
	if number, err := strconv.ParseFloat(strings.TrimSpace(text), 64); err == nil && number > 0 && number < 1e6 {
		return 0, fmt.Errorf("%s has no unit; write %[1]sMB or %[1]sGB", text)
	}
	return dsl.ParseSize(text)
}

// ageFlag is a duration that may also be given in days or weeks.
type ageFlag struct{ age *time.Duration }

func (*ageFlag) Type() string   { return "age" }
func (*ageFlag) String() string { return "" }

func (f *ageFlag) Set(text string) error {
	age, err := dsl.ParseDuration(text)
	f.age = &age
	return err
}
