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
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/gyrus/gyrus/workflows"
)

var kills = flag.Int("kills", 0, "kill this many runs, spread over all studies, instead of a few of one")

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

// tiny holds the settings at which each study takes a few seconds.
var tiny = map[string]string{
	"motor-imagery":     "subjects=3",
	"mental-arithmetic": "subjects=3",
	"lower-limb-erd":    "subjects=2 conditions=L,LT rate=100 electrodes=C3,Cz,C4 runs=03,04 resamples=200 significant_only=false",
	"face-hgrn":         "subjects=3 trials=12 rate=62.5 epochs=3 trees=10",
	"covert-vowels":     "subjects=3 trials=6 rate=96 bin=24 vertices=1000 thresholds=0.01 m0=10 gamma0=1,10 estimate=1,2 folds=3 rounds=10",
	"imagery-entropy": `subjects=2 vertices=300 regions=precentral-lh,precentral-rh,cuneus-lh,cuneus-rh,insula-lh ensembles=1
		simulation={channels=24,rate=200,interval=3.5,other_tasks=[]}
		network={filters=[2,2],epochs=1,batch=32,steps=1,learning_rate=0.001,bins=8,raw_window=0.64,raw_step=0.64}`,
	"image-reconstruction": `subjects=001,002 classes=circle,square seeds=1 image_size=16 image_epochs=1 stimuli=20 trials={visual=20,imagined=20}
		classifier={filters=4,hidden=8,features=8,dropout=0.25,learning_rate=0.003,batch=32,epochs=1,patience=1}
		gan={filters=2,hidden=8,dropout=0.3,learning_rate=0.0005,epochs=1}`,
}

var storageSettings = [][]string{nil, {"--store", "none"}, {"--cache-size", "20MB"}, {"--store", "none", "--memory", "4MB"}}

func TestKilledRunsResume(t *testing.T) {
	names := workflows.Names()
	if *kills == 0 {
		names, *kills = []string{"motor-imagery"}, 4
	}
	for _, name := range names {
		t.Run(name, func(t *testing.T) {
			workflow, random := "../../workflows/"+name, rand.New(rand.NewPCG(9, 9))
			var vars []string
			for setting := range strings.FieldsSeq(tiny[name]) {
				vars = append(vars, "--var", setting)
			}
			started := time.Now()
			want, log := runStudy(t, t.TempDir(), workflow, append(vars, "--jobs", "1")...)
			instances, took := strings.Count(log, "\nran "), time.Since(started)
			if instances == 0 {
				t.Fatal("nothing ran")
			}
			for round := range (*kills + len(names) - 1) / len(names) {
				cache, delay := t.TempDir(), time.Duration(random.Float64()*3*float64(took)/float64(instances))
				storage := storageSettings[round%len(storageSettings)]
				finished := stopAfter(t, gyrus(cache, slices.Concat([]string{"run", workflow, "--out", t.TempDir()}, vars, storage)...), 1+random.IntN(instances), delay, os.Kill)
				got, log := runStudy(t, cache, workflow, slices.Concat(vars, storage)...)
				repeated := slices.DeleteFunc(slices.Clone(finished), func(line string) bool { return !strings.Contains(log, line) })
				if !maps.Equal(got, want) || len(repeated) > 0 {
					maps.DeleteFunc(got, func(name, content string) bool { return want[name] == content })
					t.Errorf("after %d instances with %v, the next run repeated %q and gave other bytes in %q:\n%s", len(finished), storage, repeated, slices.Sorted(maps.Keys(got)), log)
				}
				_ = os.RemoveAll(cache) // hundreds would fill the disk before the test ends
			}
		})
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
