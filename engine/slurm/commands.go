package slurm

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"
	"unicode"
)

const commandTimeout = 2 * time.Minute

// command is not cut short by Ctrl-C: a job that sbatch has made must become
// known, and scancel must get through.
func command(stdin, name string, args ...string) (string, error) {
	ctx, cancel := context.WithTimeout(context.Background(), commandTimeout)
	defer cancel()
	var stderr bytes.Buffer
	cmd := exec.CommandContext(ctx, name, args...)
	cmd.Stdin, cmd.Stderr = strings.NewReader(stdin), &stderr
	// A user's defaults for these commands could hide our jobs from them.
	cmd.Env = slices.DeleteFunc(os.Environ(), func(setting string) bool {
		return strings.HasPrefix(setting, "SQUEUE_") || strings.HasPrefix(setting, "SCANCEL_") || strings.HasPrefix(setting, "SINFO_") ||
			strings.HasPrefix(setting, "SBATCH_WAIT=")
	})
	detach(cmd)
	out, err := cmd.Output()
	if errors.Is(err, exec.ErrNotFound) {
		return "", fmt.Errorf("%s was not found; --executor slurm must run on a machine that can submit jobs", name)
	} else if err != nil {
		return "", fmt.Errorf("%s failed: %w: %s", name, err, strings.TrimSpace(stderr.String()))
	}
	return string(out), nil
}

func shellQuote(word string) string { return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'" }

// setting gives what sbatch will take for an option of the user's: the last in
// the profile's options, or else a default.
func (p Profile) setting(long, short, otherwise string) string {
	for i, word := range p.Options {
		name, value, _ := strings.Cut(word, "=")
		if name != long && name+"s" != long { // sbatch also takes --cluster
			var isShort bool
			if value, isShort = strings.CutPrefix(word, short); !isShort {
				continue
			}
		}
		if value == "" && i+1 < len(p.Options) {
			value = p.Options[i+1]
		}
		otherwise = strings.TrimSpace(value)
	}
	return otherwise
}

// candidates lists the clusters that sbatch may choose from; "" is the local one.
func (p Profile) candidates() []string {
	return strings.Split(p.setting("--clusters", "-M", cmp.Or(os.Getenv("SBATCH_CLUSTERS"), os.Getenv("SLURM_CLUSTERS"))), ",")
}

func onCluster(cluster, name string, args ...string) (string, error) {
	if cluster != "" {
		args = append([]string{"--clusters=" + cluster}, args...)
	}
	return command("", name, args...)
}

// jobID matches the answer of sbatch --parsable, and of wrappers that drop that option.
var jobID = regexp.MustCompile(`(?m)^\s*(?:Submitted batch job )?(\d+)(?:(?:;| on cluster )(\S+))?\s*$`)

var errNoID = errors.New("sbatch gave no job id")

// request lists the options that a user may have to change.
func (c *controller) request(b *Batch) []string {
	args := []string{fmt.Sprintf("--cpus-per-task=%d", b.Needs.CPUs), fmt.Sprintf("--mem=%dM", (b.Needs.Memory+1<<20-1)>>20)}
	if b.Needs.Time > 0 {
		args = append(args, fmt.Sprintf("--time=%d", (b.Needs.Time+time.Minute-1)/time.Minute))
	}
	for _, option := range [][2]string{{"partition", c.Profile.Partition}, {"account", c.Profile.Account}, {"qos", c.Profile.QOS}} {
		if option[1] != "" {
			args = append(args, "--"+option[0]+"="+option[1])
		}
	}
	return append(args, c.Profile.Options...)
}

// sbatch sets the batch's Job and Cluster.
func (c *controller) sbatch(b *Batch) error {
	script := "#!/bin/sh\nexec"
	for _, word := range append(slices.Clone(c.Worker), filepath.Clean(b.dir)) {
		script += " " + shellQuote(word)
	}
	out, err := command(script+` "$SLURM_ARRAY_TASK_ID"`+"\n", "sbatch", slices.Concat(
		[]string{"--parsable", fmt.Sprintf("--array=0-%d", len(b.Tasks)-1), "--no-requeue", "--export=ALL", "--output=task-%a.log", "--nodes=1", "--ntasks=1"},
		c.request(b),
		[]string{"--job-name=" + c.name, "--chdir=" + b.dir}, // last, since jobs are found by these
	)...)
	if err != nil {
		return err
	}
	answers := jobID.FindAllStringSubmatch(out, -1)
	if len(answers) == 0 {
		return errNoID
	}
	b.Job, b.Cluster = answers[len(answers)-1][1], answers[len(answers)-1][2]
	return nil
}

// listJobs asks about the run's jobs. Asking by name, unlike by id, is no error
// once they are forgotten.
func (c *controller) listJobs(cluster, format string, visit func(cluster, line string)) error {
	args := []string{"--noheader", "--array", "--all", "--states=all", "--name=" + c.name, "--format=" + format}
	if cluster == "all" {
		args = args[1:] // the header says which cluster a job is on
	}
	out, err := onCluster(cluster, "squeue", args...)
	for line := range strings.Lines(out) {
		if name, isHeading := strings.CutPrefix(line, "CLUSTER: "); !isHeading {
			visit(cluster, strings.TrimSpace(line))
		} else if cluster != "" {
			cluster = strings.TrimSpace(name)
		}
	}
	return err
}

// status is what Slurm says of a task. It is zero for one that it has forgotten.
type status struct{ state, partitions, reason string }

// squeue gives the status of every task that a cluster still knows, by "JOB_INDEX".
func (c *controller) squeue(cluster string) (map[string]status, error) {
	states := map[string]status{}
	return states, c.listJobs(cluster, "%F_%K %T %P %r", func(_, line string) {
		if fields := strings.Fields(line); len(fields) >= 2 && unicode.IsDigit(rune(line[0])) {
			fields = append(fields, "", "")
			states[fields[0]] = status{fields[1], fields[2], strings.TrimSpace(strings.Join(fields[3:], " "))}
		}
	})
}

// endings words the states in which a task is over.
var endings = map[string]string{
	"":              "ended, and Slurm no longer knows how",
	"COMPLETED":     "ended without a report",
	"FAILED":        "crashed",
	"CANCELLED":     "was cancelled",
	"TIMEOUT":       "ran out of time",
	"DEADLINE":      "missed its deadline",
	"OUT_OF_MEMORY": "ran out of memory",
	"PREEMPTED":     "was preempted",
	"NODE_FAIL":     "lost its node",
	"BOOT_FAIL":     "lost its node",
}

// cancelAll ends the run's jobs with one call for each cluster, and waits until
// they are gone.
func (c *controller) cancelAll(batches []*Batch) error {
	var clusters []string
	if c.strays {
		clusters = c.Profile.candidates()
	}
	for _, b := range batches {
		clusters = append(clusters, b.Cluster)
	}
	slices.Sort(clusters)
	var errs []error
	for _, cluster := range slices.Compact(clusters) {
		if err := c.cancelOn(cluster); err != nil {
			remedy := "scancel --name=" + c.name
			if cluster != "" {
				remedy += " --clusters=" + cluster
			}
			errs = append(errs, fmt.Errorf("cannot make sure that the jobs are cancelled: %w; run `%s`", err, remedy))
		}
	}
	return errors.Join(errs...)
}

// cancelOn tries for about a minute.
func (c *controller) cancelOn(cluster string) (err error) {
	cancelled := false
	for try := range 11 {
		if !cancelled {
			_, err = onCluster(cluster, "scancel", "--name="+c.name)
			cancelled = err == nil
		}
		if time.Sleep(firstQueryInterval << min(try, 5) / 8); !cancelled {
			continue
		}
		var states map[string]status
		if states, err = c.squeue(cluster); err == nil && !slices.ContainsFunc(slices.Collect(maps.Values(states)), func(s status) bool { return endings[s.state] == "" }) {
			return nil
		}
	}
	return cmp.Or(err, errors.New("they are still there after a minute"))
}
