package slurm

import (
	"bytes"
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
		return strings.HasPrefix(setting, "SQUEUE_") || strings.HasPrefix(setting, "SCANCEL_")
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

// outOfReach matches the failures that say nothing about what was asked for.
var outOfReach = regexp.MustCompile(`(?i)unable to contact|timed out|configuration source|configuration file|signal: killed`)

func (c *controller) sbatch(b *Batch) (job string, err error) {
	args := []string{
		"--parsable", "--job-name=" + c.name, fmt.Sprintf("--array=0-%d", len(b.Tasks)-1), "--no-requeue", "--export=ALL",
		"--chdir=" + b.dir, "--output=task-%a.log", "--nodes=1", "--ntasks=1",
		fmt.Sprintf("--cpus-per-task=%d", b.Needs.CPUs), fmt.Sprintf("--mem=%dM", (b.Needs.Memory+1<<20-1)>>20),
	}
	if b.Needs.Time > 0 {
		args = append(args, fmt.Sprintf("--time=%d", (b.Needs.Time+time.Minute-1)/time.Minute))
	}
	for _, option := range [][2]string{{"partition", c.Profile.Partition}, {"account", c.Profile.Account}, {"qos", c.Profile.QOS}} {
		if option[1] != "" {
			args = append(args, "--"+option[0]+"="+option[1])
		}
	}
	script := "#!/bin/sh\nexec"
	for _, word := range append(slices.Clone(c.Worker), filepath.Clean(b.dir)) {
		script += " " + shellQuote(word)
	}
	out, err := command(script+` "$SLURM_ARRAY_TASK_ID"`+"\n", "sbatch", append(args, c.Profile.Options...)...)
	if _, answered := errors.AsType[*exec.ExitError](err); err != nil && !answered {
		return "", err
	} else if err != nil && outOfReach.MatchString(err.Error()) {
		return "", fmt.Errorf("%w\nSlurm is out of reach; run again once `sinfo` works on this machine", err)
	} else if err != nil {
		return "", fmt.Errorf("%w\nIt was asked for: %s. Change the profile, or a node's resources block", err, strings.Join(args[9:], " "))
	}
	words := strings.Fields(out)
	if len(words) == 0 {
		return "", errors.New("sbatch gave no job id")
	}
	job, _, _ = strings.Cut(words[len(words)-1], ";")
	return job, nil
}

// status is what Slurm says of a task. It is zero for one that it has forgotten.
type status struct{ state, partitions, reason string }

// squeue gives the status of every task that Slurm still knows, by "JOB_INDEX".
// Asking by name, unlike by id, is no error once the jobs are forgotten.
func (c *controller) squeue() (map[string]status, error) {
	out, err := command("", "squeue", "--noheader", "--array", "--all", "--states=all", "--name="+c.name, "--format=%F_%K %T %P %r")
	states := map[string]status{}
	for line := range strings.Lines(out) {
		if fields := strings.Fields(line); len(fields) >= 2 {
			fields = append(fields, "", "")
			states[fields[0]] = status{fields[1], fields[2], strings.TrimSpace(strings.Join(fields[3:], " "))}
		}
	}
	return states, err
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

// cancelAll ends the run's jobs with one call, and waits until they are gone.
func (c *controller) cancelAll() error {
	_, err := command("", "scancel", "--name="+c.name)
	for pause, waited := 250*time.Millisecond, time.Duration(0); err == nil && waited < time.Minute; pause, waited = min(2*pause, 8*time.Second), waited+pause {
		time.Sleep(pause)
		var states map[string]status
		if states, err = c.squeue(); err == nil && !slices.ContainsFunc(slices.Collect(maps.Values(states)), func(s status) bool { return endings[s.state] == "" }) {
			return nil
		}
	}
	if err == nil {
		err = errors.New("they are still there after a minute")
	}
	return fmt.Errorf("cannot make sure that the jobs are cancelled: %w; run `scancel --name=%s`", err, c.name)
}
