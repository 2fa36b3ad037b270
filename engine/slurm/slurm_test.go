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

// The tests on a real cluster are in cmd/gyrus. These fake commands stand in
// for what it cannot be made to do: a silent controller, and lost nodes.
func TestTasksThatNeverFinishAreRetriedWithMoreAndThenNamed(t *testing.T) {
	bin := t.TempDir()
	for name, script := range map[string]string{
		"sbatch": `echo "$@" >> calls; wc -l < calls`,
		"squeue": `[ -e asked ] || { touch asked; echo "Unable to contact slurm controller" >&2; exit 1; }
printf '1_0 OUT_OF_MEMORY\n2_0 PREEMPTED\n3_0 NODE_FAIL\n'`,
	} {
		if err := os.WriteFile(filepath.Join(bin, name), []byte("#!/bin/sh\ncd '"+bin+"'\n"+script+"\n"), 0o777); err != nil {
			t.Fatal(err)
		}
	}
	t.Setenv("PATH", bin+":"+os.Getenv("PATH"))
	defer func(was time.Duration) { firstQueryInterval = was }(firstQueryInterval)
	firstQueryInterval = time.Millisecond

	kind := engine.NewKind(engine.Spec{Name: "k"}, func(*struct{}, context.Context, *engine.Env) (*nothing, error) { return &nothing{}, nil })
	layout, _ := engine.Expand(t.Context(), &engine.Graph{Targets: []*engine.Node{{Name: "k.a", Kind: kind}}})
	store, err := cache.Open(t.TempDir(), cache.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer store.Close()
	said := ""
	cluster := Cluster{Profile: Profile{MaxTasks: 10, Retries: 2, Account: "lab"}, Say: func(format string, args ...any) { said += fmt.Sprintf(format, args...) }}
	outcome, err := cluster.Run(t.Context(), layout, engine.Options{Cache: store})
	if err != nil {
		t.Fatal(err)
	}
	calls, _ := os.ReadFile(filepath.Join(bin, "calls"))
	said += string(calls) + outcome.Failures()[0].Message
	for _, want := range []string{"did not answer", "ran out of memory", "was preempted", "--mem=1024M --account=lab", "--mem=2048M", "tried 3 times, and last lost its node"} {
		if !strings.Contains(said, want) {
			t.Errorf("no %q in: %s", want, said)
		}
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
