//go:build unix

package slurm

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/gyrus/gyrus/cache"
	"github.com/gyrus/gyrus/engine"
)

type text struct{ Text string }

func init() { engine.RegisterType[*text]("text") }

type perSubject struct {
	Subject string `key:"subject"`
}

var subjectCount int

func (*perSubject) Expand(context.Context) (all []engine.Expansion, err error) {
	for i := range subjectCount {
		name := fmt.Sprint(i)
		all = append(all, engine.Expansion{Coords: engine.Coords{{Name: "subject", Value: name}}, Apply: func(args any) { args.(*perSubject).Subject = name }})
	}
	return all, nil
}

type joining struct {
	Input engine.Gathered[*text] `arg:"input"`
}

// study has two steps for each subject, and one that gathers them. It fails
// the test if an instance runs twice at once.
func study(t *testing.T, subjects int) (first, all *engine.Node) {
	subjectCount = subjects
	var running sync.Map
	work := func(ctx context.Context, name string) (*text, error) {
		if _, twice := running.LoadOrStore(name, true); twice {
			t.Errorf("%s runs twice at once", name)
		}
		defer running.Delete(name)
		if time.Sleep(2 * time.Millisecond); ctx.Value(fateKey{}) == "OUT_OF_MEMORY" {
			return nil, errors.New("python3 failed with signal: killed")
		}
		return &text{name}, nil
	}
	first = &engine.Node{Name: "first.a", Kind: engine.NewKind(engine.Spec{Name: "first"}, func(p *perSubject, ctx context.Context, _ *engine.Env) (*text, error) { return work(ctx, p.Subject) })}
	join := engine.NewKind(engine.Spec{Name: "join"}, func(j *joining, ctx context.Context, _ *engine.Env) (*text, error) {
		name := ""
		for _, member := range j.Input {
			name += "(" + member.Value.Text + ")"
		}
		return work(ctx, name)
	})
	second := &engine.Node{Name: "join.second", Kind: join, Inputs: []engine.Input{{Arg: "input", From: engine.Source{Node: first}}}}
	return first, &engine.Node{Name: "join.all", Kind: join, Over: []string{"subject"}, Inputs: []engine.Input{{Arg: "input", From: engine.Source{Node: second}}}}
}

// succeed runs a study to its end.
func (m *mock) succeed(profile Profile, target *engine.Node) (said string, outcome *engine.Outcome) {
	m.t.Helper()
	said, outcome = m.run(m.t.Context(), profile, target)
	if strings.Contains(said, "Error: ") || !outcome.Instances(target)[0].Status.Done() {
		m.t.Fatal(said)
	}
	return said, outcome
}

func firstJob(fate string) func(*mockTask) string {
	return func(t *mockTask) string { return map[bool]string{true: fate}[t.job == 1] }
}

func TestRandomFaultsChangeNoResultAndLeaveNoJob(t *testing.T) {
	for seed := range uint64(12) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			random := rand.New(rand.NewPCG(seed, 0))
			oneOf := func(choices string) string { all := strings.Split(choices, ","); return all[random.IntN(len(all))] }
			m := &mock{t: t, cluster: oneOf(",far"), maxArray: random.IntN(5), maxSubmit: random.IntN(6),
				fault: func(string) string { return oneOf(",,,,,,down,lost,late") },
				fate:  func(*mockTask) string { return oneOf(",,,,,,,,TIMEOUT,OUT_OF_MEMORY,NODE_FAIL,PREEMPTED") }}
			t.Setenv("SBATCH_CLUSTERS", m.cluster)
			_, all := study(t, 6)
			_, remote := m.succeed(Profile{Retries: 10}, all)
			time.Sleep(20 * time.Millisecond) // a task ends just after its report
			m.mu.Lock()
			defer m.mu.Unlock()
			if m.active() > 0 {
				t.Errorf("%d tasks are left", m.active())
			}
			store, err := cache.Open(t.TempDir(), cache.Options{NoIndex: true})
			m.check(err)
			defer store.Close()
			local := m.layout.Run(t.Context(), engine.Options{Cache: store})
			if got, want := remote.Results(all)[0].Hash(0), local.Results(all)[0].Hash(0); got != want {
				t.Errorf("the result is %s, and that of a local run %s", got, want)
			}
		})
	}
}

func TestJobsOnAnotherClusterAreWatchedAndCancelledThere(t *testing.T) {
	for _, options := range [][]string{{"--clusters=near,far"}, {"-M", "far"}, {"-Mfar"}} {
		ctx, cancel := context.WithCancel(t.Context())
		queries := 0
		m := &mock{t: t, cluster: "far", fate: firstJob("PENDING Priority"), fault: func(command string) string {
			if queries++; queries == 8 {
				cancel()
			}
			return map[bool]string{true: "lost"}[command == "sbatch"]
		}}
		first, _ := study(t, 2)
		if said, _ := m.run(ctx, Profile{Options: options}, first); m.jobs != 1 || m.active() > 0 || !strings.Contains(said, "Job 1 on far is waiting") {
			t.Errorf("%v: %d jobs, %d tasks left: %s", options, m.jobs, m.active(), said)
		}
		cancel()
	}
}

func TestATimeOutGivesMoreTimeAndNoMoreMemory(t *testing.T) {
	for partitions, want := range map[string]string{"main* infinite 10:00 4000": `["" "20"]`, "main* 15:00 10:00 4000": `["" "15"]`, "": `["" "30"]`} {
		m := &mock{t: t, partitions: partitions, defaultTime: "10:00", fate: firstJob("TIMEOUT")}
		node := newNode("k.a")
		node.Kind = engine.NewKind(engine.Spec{Name: "k"}, func(_ *step, ctx context.Context, _ *engine.Env) (*nothing, error) {
			if ctx.Value(fateKey{}) == "TIMEOUT" {
				<-ctx.Done()
			}
			return &nothing{}, nil
		})
		if m.succeed(Profile{Retries: 1}, node); m.asked("--time") != want || m.asked("--mem") != `["1024M" "1024M"]` {
			t.Errorf("on %q it asked for %s and %s", partitions, m.asked("--time"), m.asked("--mem"))
		}
	}
}

func TestOneNodesTimeIsAddedToTheRest(t *testing.T) {
	first, all := study(t, 1)
	first.Resources.Time = time.Minute
	m := &mock{t: t, partitions: "main* 1-00:00:00 2:00:00 4000"}
	if m.succeed(Profile{}, all); m.asked("--time") != `["121" ""]` {
		t.Error(m.asked("--time"))
	}
}

func TestEstimatesStayWithinTheLimits(t *testing.T) {
	hour := Profile{Partition: "short", Least: engine.Resources{Time: time.Hour}}
	for want, m := range map[string]*mock{
		`["20"] ["800M"]`:  {partitions: "long* infinite n/a 9000\nshort 20:00 n/a 500\nshort 20:00 n/a 800\n"},
		`["15"] ["1024M"]`: {maxMinutes: 20},
		`["60" "30"]`:      {fate: firstJob("PENDING AssocMaxWallDurationPerJobLimit")},
	} {
		m.t = t
		if m.succeed(hour, newNode("k.a")); !strings.HasPrefix(m.asked("--time")+" "+m.asked("--mem"), want) {
			t.Errorf("it asked for %s and %s, want %s", m.asked("--time"), m.asked("--mem"), want)
		}
	}
	long := newNode("k.long")
	long.Resources.Time = time.Hour
	if said, _ := (&mock{t: t, maxMinutes: 20, partitions: "main* 20:00 n/a 4000"}).run(t.Context(), Profile{}, long); !strings.Contains(said, "--time=60. Change the profile") {
		t.Error(said)
	}
}

func TestAProgramKilledForMemoryIsTriedWithMore(t *testing.T) {
	first, _ := study(t, 1)
	m := &mock{t: t, fate: firstJob("OUT_OF_MEMORY")}
	if m.succeed(Profile{Retries: 1}, first); m.asked("--mem") != `["1024M" "2048M"]` {
		t.Error(m.asked("--mem"))
	}
}

func TestAnUnansweredSubmissionMakesOneJob(t *testing.T) {
	for _, fault := range []string{"lost", "down"} {
		faults := []string{fault, "down", "down"}
		m := &mock{t: t, fault: func(command string) (next string) {
			if command != "sinfo" && len(faults) > 0 {
				next, faults = faults[0], faults[1:]
			}
			return next
		}}
		if m.succeed(Profile{}, newNode("k.a")); m.jobs != 1 {
			t.Errorf("%s: %d jobs", fault, m.jobs)
		}
	}
}

func TestALongOutageLeavesTheJobsToTheNextRun(t *testing.T) {
	m := &mock{t: t, maxArray: 1, fate: func(*mockTask) string { return "PENDING Priority" }}
	m.fault = func(command string) string {
		return map[int]string{1: map[string]string{"sbatch": "lost"}[command], 2: "down"}[m.jobs]
	}
	first, _ := study(t, 2)
	if said, _ := m.run(t.Context(), Profile{}, first); !strings.Contains(said, "out of reach") || m.active() != 2 {
		t.Fatalf("%d tasks are left: %s", m.active(), said)
	}
	ctx, cancel := context.WithTimeout(t.Context(), 500*time.Millisecond)
	defer cancel()
	m.mu.Lock()
	m.fault = nil
	m.mu.Unlock()
	if said, _ := m.run(ctx, Profile{}, first); strings.Count(said, "Re-attaching") != 2 || m.jobs != 2 || m.active() != 0 {
		t.Errorf("%d jobs, %d tasks left: %s", m.jobs, m.active(), said)
	}
}

func TestAReasonInWordsEndsTheWait(t *testing.T) {
	for _, reason := range []string{"Job's QOS not permitted to use this partition (main allows a not b)", "Job's_account_not_known,_so_it_can't_use_this_partition"} {
		m := &mock{t: t, fate: firstJob("PENDING " + reason)}
		if said, _ := m.run(t.Context(), Profile{}, newNode("k.a")); !strings.Contains(said, "can never start its task") || m.active() > 0 {
			t.Error(said)
		}
	}
}

func TestArraysShrinkToWhatSlurmTakes(t *testing.T) {
	for _, m := range []*mock{{t: t, maxArray: 3}, {t: t, maxSubmit: 3}} {
		first, _ := study(t, 10)
		_, outcome := m.succeed(Profile{}, first)
		if len(m.tasks) != 10 || slices.ContainsFunc(outcome.Instances(first), func(i *engine.Instance) bool { return i.Status != engine.Ran }) {
			t.Errorf("%d tasks in the arrays %s", len(m.tasks), m.asked("--array"))
		}
	}
}
