package cli

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/gyrus/gyrus/dsl"
	"github.com/gyrus/gyrus/engine/slurm"
)

// readProfile reads the cluster's settings from the first file that is named or found.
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
			a.sayf(`A profile has lines such as partition = "main". The others are account, qos, cpus, memory, time, max_tasks, retries, latency and sbatch_options.`)
			return slurm.Profile{}, exitBadInput
		}
	}
	p := slurm.Profile{Partition: file.Partition, Account: file.Account, QOS: file.QOS, MaxTasks: file.MaxTasks, Retries: file.Retries, Options: file.Options}
	errs := map[string]error{}
	p.Least.CPUs = file.CPUs
	p.Least.Memory, errs["memory"] = parseSize(file.Memory)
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
