//go:build unix

package main

import (
	"bufio"
	"bytes"
	"flag"
	"io/fs"
	"maps"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"
)

var kills = flag.Int("kills", 6, "how often TestKilledRunsResume kills a run")

const study = "../../workflows/motor-imagery"

func gyrus(cache string, args ...string) *exec.Cmd {
	command := exec.Command("gyrus", args...)
	command.Env = append(os.Environ(), "GYRUS_CACHE="+cache)
	return command
}

// runStudy returns the output files, less those that hold times, and the log.
func runStudy(t *testing.T, cache, workflow string, args ...string) (files map[string]string, log string) {
	t.Helper()
	out := t.TempDir()
	text, err := gyrus(cache, append([]string{"run", workflow, "--out", out}, args...)...).CombinedOutput()
	if err != nil {
		t.Errorf("%v\n%s", err, text)
	}
	files = map[string]string{}
	_ = filepath.WalkDir(out, func(path string, entry fs.DirEntry, _ error) error {
		if content, err := os.ReadFile(path); err == nil && entry.Name() != "run.json" && entry.Name() != "report.html" {
			files[strings.TrimPrefix(path, out)] = string(content)
		}
		return nil
	})
	return files, string(text)
}

var undisturbed sync.Map

func expectUndisturbed(t *testing.T, workflow string, got map[string]string) {
	t.Helper()
	want, ok := undisturbed.Load(workflow)
	if !ok {
		want, _ = runStudy(t, t.TempDir(), workflow, "--jobs", "1")
		undisturbed.Store(workflow, want)
	}
	if len(got) == 0 || !maps.Equal(got, want.(map[string]string)) {
		t.Errorf("the outputs of %s differ from those of an undisturbed run on one core", workflow)
	}
}

func TestRunsShareACacheWithPlanAndGC(t *testing.T) {
	cache, outputs := t.TempDir(), make([]map[string]string, 8)
	var wg sync.WaitGroup
	for i := range outputs {
		wg.Go(func() { outputs[i], _ = runStudy(t, cache, study, "--jobs", "4") })
	}
	for _, args := range [][]string{{"plan", study}, {"cache", "gc", "--max-size", "1MB"}, {"plan", study}, {"cache", "gc"}} {
		if text, err := gyrus(cache, args...).CombinedOutput(); err != nil {
			t.Errorf("%v: %v\n%s", args, err, text)
		}
	}
	wg.Wait()
	for _, files := range outputs {
		expectUndisturbed(t, study, files)
	}
}

// stopAfter signals a run once it has reported some instances, and returns
// all that it reported as finished.
func stopAfter(t *testing.T, command *exec.Cmd, lines int, delay time.Duration, signal os.Signal) (finished []string) {
	t.Helper()
	log, err := command.StderrPipe()
	if err != nil || command.Start() != nil {
		t.Fatal(err)
	}
	for scanner := bufio.NewScanner(log); scanner.Scan(); {
		if fields := strings.Fields(scanner.Text()); len(fields) > 1 && fields[0] == "ran" {
			if finished = append(finished, "ran "+fields[1]+" "); len(finished) == lines {
				time.AfterFunc(delay, func() { _ = command.Process.Signal(signal) })
			}
		}
	}
	_ = command.Wait()
	return finished
}

func TestKilledRunsResume(t *testing.T) {
	random := rand.New(rand.NewPCG(9, 9))
	for range *kills {
		cache := t.TempDir()
		finished := stopAfter(t, gyrus(cache, "run", study, "--out", t.TempDir()), 1+random.IntN(90), time.Duration(random.IntN(20_000))*time.Microsecond, os.Kill)
		files, log := runStudy(t, cache, study)
		expectUndisturbed(t, study, files)
		for _, line := range finished {
			if strings.Contains(log, line) {
				t.Errorf("%stwice", line)
			}
		}
	}
}

func TestInterruptExitsWith130AndKeepsWork(t *testing.T) {
	cache := t.TempDir()
	command := gyrus(cache, "run", study, "--out", t.TempDir(), "--var", "subjects=500")
	finished := stopAfter(t, command, 5, 0, os.Interrupt)
	if _, log := runStudy(t, cache, study); command.ProcessState.ExitCode() != 130 || strings.Contains(log, finished[0]) {
		t.Errorf("exit status %d, then:\n%s", command.ProcessState.ExitCode(), log)
	}
}

func TestATruncatedPayloadAndALostIndexCostOneResult(t *testing.T) {
	cache := t.TempDir()
	runStudy(t, cache, study)
	payloads, _ := filepath.Glob(filepath.Join(cache, "payloads", "*", "*"))
	if os.Truncate(payloads[0], 100) != nil || os.RemoveAll(filepath.Join(cache, "index")) != nil {
		t.Fatal("cannot damage the cache")
	}
	files, log := runStudy(t, cache, study)
	if expectUndisturbed(t, study, files); !strings.Contains(log, "\n1 ran,") || !strings.Contains(log, "damaged") {
		t.Error(log)
	}
	if text, err := gyrus(cache, "cache", "verify").CombinedOutput(); err != nil || !bytes.Contains(text, []byte(" 0 damaged")) {
		t.Errorf("%v\n%s", err, text)
	}
}
