//go:build linux

package main

import (
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"
	"testing"
)

// The epochs are refused before they are made. The greedy kind asks nobody, so
// only the supervisor can name it.
const oversized = `
simulate "raw" {
  duration = 300
  channels = 64
}
epoch "dense" {
  input = simulate.raw
  every = 0.004
  from  = 0
  to    = 2
}
epoch "sparse" {
  input = simulate.raw
  sweep = { label = ["a", "b"] }
  every = 60
  from  = each.label == "a" ? 0 : 10
  to    = each.label == "a" ? 2 : 12
}
output "dense" { value = epoch.dense }
output "sparse" { value = epoch.sparse }
output "large" { value = greedy.large }
greedy "large" {}
`

// limited runs gyrus after a shell command that limits its memory.
func limited(t *testing.T, limit string, args ...string) (status int, log, out string) {
	t.Helper()
	if info, _ := debug.ReadBuildInfo(); slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
		t.Skip("the race detector needs more memory than these limits")
	}
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "main.hcl"), []byte(oversized), 0o666); err != nil {
		t.Fatal(err)
	}
	command := exec.Command("sh", append([]string{"-c", limit + ` && exec "$@"`, "sh", "greedy-gyrus"}, args...)...)
	command.Dir, command.Env = dir, append(os.Environ(), "GYRUS_CACHE="+t.TempDir())
	text, _ := command.CombinedOutput()
	if strings.Contains(string(text), "goroutine") {
		t.Errorf("a Go dump:\n%.2000s", text)
	}
	return command.ProcessState.ExitCode(), string(text), filepath.Join(dir, "results")
}

func expectShortages(t *testing.T, limit, named, greedySize string) {
	t.Helper()
	dense := "epoch.dense[subject=001,run=01]: it needs 9.5 GB of memory, which is more than the limit of " + named
	if status, log, _ := limited(t, limit, "check"); status != 2 || !strings.Contains(log, dense) {
		t.Errorf("check gave %d:\n%s", status, log)
	}
	status, log, out := limited(t, limit, "run", "--jobs", "2")
	if status != 1 || !strings.Contains(log, dense) || !strings.Contains(log, "greedy.large: it needs "+greedySize+" the limit of "+named) || !strings.Contains(log, " 2 failed") {
		t.Errorf("run gave %d:\n%s", status, log)
	}
	if _, err := os.Stat(filepath.Join(out, "sparse", "subject-001_run-01_label-a.npy")); err != nil {
		t.Error("the other instances did not go on:", err)
	}
}

func TestAResultBeyondUlimitFailsItsInstance(t *testing.T) {
	expectShortages(t, "ulimit -v 4000000", "4.1 GB set by ulimit -v", "6.4 GB of memory, which is more than")
}

var makeCgroup = flag.Bool("cgroup", false, "let a test make a cgroup within its own")

func TestAResultBeyondTheCgroupFailsItsInstance(t *testing.T) {
	if !*makeCgroup {
		t.Skip("this test makes a cgroup; allow that with -cgroup")
	}
	// The new group lies within the test's own, whose limits still hold.
	groups, _ := os.ReadFile("/proc/self/cgroup")
	for line := range strings.Lines(string(groups)) {
		fields := strings.SplitN(strings.TrimSpace(line), ":", 3)
		file, known := map[string]string{"memory": "memory.limit_in_bytes", "": "memory.max"}[fields[1]]
		dir := filepath.Join("/sys/fs/cgroup", fields[1], fields[2], fmt.Sprint("gyrus-test-", os.Getpid()))
		if !known || os.Mkdir(dir, 0o755) != nil {
			continue
		}
		defer os.Remove(dir)
		if _, err := os.Stat(filepath.Join(dir, file)); err == nil && os.WriteFile(filepath.Join(dir, file), []byte("500000000"), 0) == nil {
			expectShortages(t, "echo $$ > "+filepath.Join(dir, "cgroup.procs"), "500 MB on this container", "more memory than")
			return
		}
	}
	t.Skip("this test needs the right to make a cgroup with a memory limit")
}
