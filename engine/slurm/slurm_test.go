//go:build unix

package slurm

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/gyrus/gyrus/cache"
	"github.com/gyrus/gyrus/engine"
)

type nothing struct{}

func init() { engine.RegisterType[*nothing]("nothing") }

func hurry(t *testing.T) {
	file, first, last := fileInterval, firstQueryInterval, lastQueryInterval
	t.Cleanup(func() { fileInterval, firstQueryInterval, lastQueryInterval = file, first, last })
	fileInterval, firstQueryInterval, lastQueryInterval = 5*time.Millisecond, time.Millisecond, 20*time.Millisecond
}

// runOnFakes runs a node on scripts that stand in for Slurm's commands, for
// what the real cluster of the tests in cmd/gyrus cannot be made to do. It
// returns all that was said, with the file "calls" and the failures.
func runOnFakes(t *testing.T, scripts map[string]string, profile Profile, target *engine.Node) (said string) {
	bin := t.TempDir()
	for name, script := range scripts {
		if err := os.WriteFile(filepath.Join(bin, name), []byte("#!/bin/sh\nPATH=/usr/bin:/bin\ncd '"+bin+"'\n"+script+"\n"), 0o777); err != nil {
			t.Fatal(err)
		}
	}
	t.Setenv("PATH", bin) // no real command is within reach
	hurry(t)

	layout, _ := engine.Expand(t.Context(), &engine.Graph{Targets: []*engine.Node{target}})
	store, err := cache.Open(t.TempDir(), cache.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer store.Close()
	profile.MaxTasks = 10
	cluster := Cluster{Profile: profile, Say: func(format string, args ...any) { said += fmt.Sprintf(format+"\n", args...) }}
	outcome, err := cluster.Run(t.Context(), layout, engine.Options{Cache: store})
	if err != nil {
		return said + err.Error()
	}
	calls, _ := os.ReadFile(filepath.Join(bin, "calls"))
	for _, failure := range outcome.Failures() {
		said += failure.Node.Name + ": " + failure.Message + "\n"
	}
	return said + string(calls)
}

type step struct {
	Input *nothing `arg:"input,optional"`
}

func newNode(name string) *engine.Node {
	return &engine.Node{Name: name, Kind: engine.NewKind(engine.Spec{Name: "k"}, func(*step, context.Context, *engine.Env) (*nothing, error) { return &nothing{}, nil })}
}

func TestTasksThatNeverFinishAreRetriedWithMoreAndThenNamed(t *testing.T) {
	said := runOnFakes(t, map[string]string{
		"sbatch": `echo "$@" >> calls; wc -l < calls`,
		"squeue": `[ -e asked ] || { touch asked; echo "Unable to contact slurm controller" >&2; exit 1; }
printf '1_0 OUT_OF_MEMORY\n2_0 PREEMPTED\n3_0 NODE_FAIL\n'`,
	}, Profile{Retries: 2, Account: "lab"}, newNode("k.a"))
	for _, want := range []string{"did not answer", "ran out of memory", "was preempted", "--mem=1024M --account=lab", "--mem=2048M", "tried 3 times, and last lost its node"} {
		if !strings.Contains(said, want) {
			t.Errorf("no %q in: %s", want, said)
		}
	}
}

func TestATaskThatCanNeverStartFailsTheNodeThatAskedForIt(t *testing.T) {
	wide := newNode("k.wide")
	wide.Resources.CPUs, wide.Inputs = 8, []engine.Input{{Arg: "input", From: engine.Source{Node: newNode("k.first")}}}
	said := runOnFakes(t, map[string]string{
		"sbatch": "echo 1", "scancel": `echo "scancel $@" >> calls`,
		"squeue": `echo >> asked; case $(($(wc -l < asked))) in
1) echo '1_0 PENDING main PartitionConfig';;
2|3) echo '1_0 PENDING main ReqNodeNotAvail, Reserved for maintenance';;
*) echo '1_0 PENDING main QOSMaxCpuPerJobLimit';;
esac`,
	}, Profile{Retries: 3}, wide)
	for _, once := range []string{"Submitted", "Reserved for maintenance.", "k.wide: Slurm can never start", "8 cores and 1073 MB; the reason is QOSMaxCpuPerJobLimit", "scancel 1_0"} {
		if strings.Count(said, once) != 1 || strings.Contains(said, "k.first:") {
			t.Errorf("want %q once in: %s", once, said)
		}
	}
	for _, passing := range []status{{"PENDING", "a,b", "PartitionConfig"}, {"PENDING", "a", "QOSMaxCpuPerUserLimit"}, {"RUNNING", "a", "PartitionConfig"}} {
		if passing.neverStarts() {
			t.Errorf("%v may yet run", passing)
		}
	}
}

func TestOnlyARefusedRequestIsBlamedOnTheProfile(t *testing.T) {
	for want, scripts := range map[string]map[string]string{
		"sbatch was not found": {},
		"out of reach":         {"sbatch": "echo 'Unable to contact slurm controller' >&2; exit 1"},
		"Change the profile":   {"sbatch": "echo 'Invalid partition name specified' >&2; exit 1"},
	} {
		if said := runOnFakes(t, scripts, Profile{}, newNode("k.a")); !strings.Contains(said, want) || strings.Contains(said, "profile") != strings.Contains(want, "profile") {
			t.Errorf("want %q in: %s", want, said)
		}
	}
}

func TestATaskWhoseOnlyInstanceFailsShowsThatFailure(t *testing.T) {
	node := newNode("k.a")
	layout, _ := engine.Expand(t.Context(), &engine.Graph{Targets: []*engine.Node{node}})
	store, err := cache.Open(t.TempDir(), cache.Options{NoIndex: true})
	if err != nil {
		t.Fatal(err)
	}
	defer store.Close()
	key := layout.Run(t.Context(), engine.Options{Cache: store, Plan: true}).Instances(node)[0].Key
	said := runOnFakes(t, map[string]string{
		"sbatch": `for word; do case $word in --chdir=*) echo '{"Failures": {"` + key.String() + `": [{"Message": "no such channel"}]}}' > "${word#--chdir=}/task-0.json";; esac; done; echo 1`,
		"squeue": "true",
	}, Profile{}, node)
	if !strings.Contains(said, "0 ran, 1 failed") || !strings.Contains(said, "k.a: no such channel") {
		t.Error(said)
	}
}

func TestManyHomesShareTasks(t *testing.T) {
	homes := strings.Fields("a b c d e wide")
	arrays := Profile{MaxTasks: 2}.arrays(homes, func(home string) engine.Resources {
		return engine.Resources{CPUs: len(home), Memory: int64(home[0]), Time: time.Hour}
	})
	if got := fmt.Sprint(len(arrays), arrays[0][0].Homes, arrays[0][1].Homes, envelope(arrays[0])); got != "2 [a b c] [d e] {1 101 3h0m0s}" {
		t.Error(got)
	}
}
