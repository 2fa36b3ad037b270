//go:build unix

package slurm

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/gyrus/gyrus/cache"
	"github.com/gyrus/gyrus/engine"
)

// mock is a Slurm within the test. Its commands are scripts that hand their
// arguments over through a pipe, and its tasks are goroutines that call Work.
// Its messages are those of Slurm 22.05.
type mock struct {
	t *testing.T
	// cluster is the only one that has jobs; "" is the local one.
	cluster, partitions, defaultTime string
	maxArray, maxSubmit, maxMinutes  int
	// fault may answer a command: "down" before it acts, "lost" after, or "late",
	// which is as "down" but acts after the next command.
	fault func(command string) string
	// fate may end a task in some state, or with "PENDING reason" never start it.
	fate   func(t *mockTask) string
	layout *engine.Layout
	dir    string

	mu      sync.Mutex
	tasks   []*mockTask
	jobs    int
	late    func()
	workers sync.WaitGroup
}

type mockTask struct {
	job, index    int
	options       map[string]string
	state, reason string
	cancel        context.CancelFunc
}

func (t *mockTask) active() bool { return endings[t.state] == "" }

func (m *mock) install() {
	bin := m.t.TempDir()
	requests, replies := filepath.Join(bin, "requests"), filepath.Join(bin, "replies")
	for _, name := range []string{"sbatch", "squeue", "scancel", "sinfo"} {
		script := fmt.Sprintf("#!/bin/sh\nprintf '%%s\\n' %s \"$@\" > %s\n. %s\n", name, requests, filepath.Join(bin, "wait"))
		m.check(os.WriteFile(filepath.Join(bin, name), []byte(script), 0o777))
	}
	m.check(os.WriteFile(filepath.Join(bin, "wait"), fmt.Appendf(nil, "eval \"$(/bin/cat %s)\"\n", replies), 0o666))
	m.check(syscall.Mkfifo(requests, 0o600))
	m.check(syscall.Mkfifo(replies, 0o600))
	m.t.Setenv("PATH", bin) // no real command is within reach
	m.t.Cleanup(func() { _ = os.WriteFile(requests, nil, 0) })
	go func() {
		for {
			request, _ := os.ReadFile(requests)
			if len(request) == 0 {
				return
			}
			out, failure := m.answer(strings.Split(strings.TrimSpace(string(request)), "\n"))
			reply := "printf %s " + shellQuote(out)
			if failure != "" {
				reply = "echo " + shellQuote(failure) + " >&2; exit 1"
			}
			if pipe, err := os.OpenFile(replies, os.O_WRONLY, 0); err == nil {
				_, _ = io.WriteString(pipe, reply)
				_ = pipe.Close()
			}
		}
	}()
}

func (m *mock) check(err error) {
	if err != nil {
		m.t.Error(err)
	}
}

func (m *mock) answer(words []string) (out, failure string) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if late := m.late; late != nil {
		m.late = nil
		defer late()
	}
	options, fault := map[string]string{}, ""
	for _, word := range words[1:] {
		name, value, _ := strings.Cut(word, "=")
		options[name] = value
	}
	act := map[string]func(map[string]string) (string, string){"sbatch": m.sbatch, "squeue": m.squeue, "scancel": m.scancel,
		"sinfo": func(map[string]string) (string, string) { return m.partitions, "" }}[words[0]]
	if m.fault != nil {
		fault = m.fault(words[0])
	}
	switch fault {
	case "":
		return act(options)
	case "down":
		return "", "Unable to contact slurm controller (connect failure)"
	case "late":
		m.late = func() { act(options) }
	case "lost":
		act(options)
	}
	return "", "Socket timed out on send/recv operation"
}

func (m *mock) active() (count int) {
	for _, t := range m.tasks {
		if t.active() {
			count++
		}
	}
	return count
}

func (m *mock) sbatch(options map[string]string) (out, failure string) {
	const policy = "\nsbatch: error: Batch job submission failed: Job violates accounting/QOS policy (job submit limit, user's size and/or time limits)"
	last, _ := strconv.Atoi(strings.TrimPrefix(options["--array"], "0-"))
	switch minutes, _ := strconv.Atoi(options["--time"]); {
	case m.maxArray > 0 && last >= m.maxArray:
		return "", "sbatch: error: Batch job submission failed: Invalid job array specification"
	case m.maxSubmit > 0 && m.active()+last >= m.maxSubmit:
		return "", "sbatch: error: QOSMaxSubmitJobPerUserLimit" + policy
	case m.maxMinutes > 0 && minutes > m.maxMinutes:
		return "", "sbatch: error: QOSMaxWallDurationPerJobLimit" + policy
	}
	m.jobs++
	for index := range last + 1 {
		t, fate := &mockTask{job: m.jobs, index: index, options: options, state: "RUNNING", reason: "None"}, ""
		if m.tasks = append(m.tasks, t); m.fate != nil {
			fate = m.fate(t)
		}
		if reason, waits := strings.CutPrefix(fate, "PENDING "); waits {
			t.state, t.reason = "PENDING", reason
			continue
		}
		ctx, cancel := context.WithCancel(context.WithValue(context.Background(), fateKey{}, fate))
		t.cancel = cancel
		m.workers.Go(func() { m.work(ctx, t, fate) })
	}
	return strings.TrimSuffix(fmt.Sprint(m.jobs, ";", m.cluster), ";") + "\n", ""
}

type fateKey struct{}

func (m *mock) work(ctx context.Context, t *mockTask, fate string) {
	defer t.cancel()
	b, err := ReadBatch(t.options["--chdir"])
	for try := 0; err != nil && try < 200 && ctx.Err() == nil; try++ { // as a worker does
		time.Sleep(5 * time.Millisecond)
		b, err = ReadBatch(t.options["--chdir"])
	}
	state := cmp.Or(fate, "COMPLETED")
	if err != nil {
		state = "FAILED"
	} else if store, err := cache.Open(m.dir, cache.Options{NoIndex: true}); err == nil {
		if fate != "" && fate != "OUT_OF_MEMORY" {
			time.AfterFunc(time.Duration(rand.N(4))*time.Millisecond, t.cancel)
		}
		_ = b.Work(ctx, t.index, m.layout, engine.Options{Cache: store})
		_ = store.Close()
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	t.state = state
}

func (m *mock) squeue(options map[string]string) (out, failure string) {
	if options["--clusters"] != "" {
		out = "CLUSTER: " + options["--clusters"] + "\n"
	}
	for _, t := range m.tasks {
		if options["--clusters"] == m.cluster && t.options["--job-name"] == options["--name"] {
			out += strings.NewReplacer("%F", strconv.Itoa(t.job), "%K", strconv.Itoa(t.index), "%T", t.state, "%P", "main", "%r", t.reason,
				"%Z", t.options["--chdir"], "%l", m.defaultTime).Replace(options["--format"]) + "\n"
		}
	}
	return out, ""
}

func (m *mock) scancel(options map[string]string) (out, failure string) {
	for _, t := range m.tasks {
		_, byID := options[fmt.Sprint(t.job, "_", t.index)]
		if options["--clusters"] != m.cluster || !byID && options["--name"] != t.options["--job-name"] {
			continue
		} else if t.state == "PENDING" {
			t.state = "CANCELLED"
		} else if t.cancel != nil {
			t.cancel()
		}
	}
	return "", ""
}

// run returns all that was said, and then the error or the failures.
func (m *mock) run(ctx context.Context, profile Profile, target *engine.Node) (said string, outcome *engine.Outcome) {
	if hurry(m.t); m.dir == "" {
		m.dir = m.t.TempDir()
		m.install()
	}
	m.layout, _ = engine.Expand(ctx, &engine.Graph{Targets: []*engine.Node{target}})
	store, err := cache.Open(m.dir, cache.Options{NoIndex: true})
	m.check(err)
	defer store.Close()
	m.t.Cleanup(m.workers.Wait)
	profile.MaxTasks, profile.Latency = 200, 2*time.Second
	cluster := Cluster{Profile: profile, Say: func(format string, args ...any) { said += fmt.Sprintf(format+"\n", args...) }}
	if outcome, err = cluster.Run(ctx, m.layout, engine.Options{Cache: store, Token: "one run"}); err != nil {
		return said + "Error: " + err.Error(), nil
	}
	for _, failure := range outcome.Failures() {
		said += "Error: " + failure.Message + "\n"
	}
	return said, outcome
}

// asked lists an option of each job that was taken.
func (m *mock) asked(option string) string {
	m.mu.Lock()
	defer m.mu.Unlock()
	var values []string
	for _, t := range slices.Clone(m.tasks) {
		if t.index == 0 {
			values = append(values, t.options[option])
		}
	}
	return fmt.Sprintf("%q", values)
}
