package engine

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/gyrus/gyrus/cache"
	"github.com/gyrus/gyrus/engine/memory"
)

// number is long enough to be stored in a mapped file.
type number struct{ Samples []float32 }

func init() { RegisterType[*number]("number") }

func newNumber(value int) *number {
	return &number{slices.Repeat([]float32{float32(value % 97)}, 3000)}
}

func (n *number) value() int {
	if n == nil {
		return 0
	}
	return int(n.Samples[len(n.Samples)-1])
}

type add struct {
	Input *number `arg:"input,optional"`
	Other *number `arg:"other,optional"`
	Plus  int     `arg:"plus" default:"0"`
}

type total struct {
	Input Gathered[*number] `arg:"input"`
}

type divide struct {
	Input     *number `arg:"input"`
	Dimension string  `arg:"dimension"`
}

// kinds makes the toy kinds; hook runs within every add.
func kinds(hook func(*add, *Env) error) (adds, totals, divides *Kind) {
	return NewKind(Spec{Name: "add"}, func(a *add, _ context.Context, env *Env) (*number, error) {
			if hook != nil {
				if err := hook(a, env); err != nil {
					return nil, err
				}
			}
			return newNumber(a.Input.value() + 2*a.Other.value() + a.Plus), nil
		}), NewKind(Spec{Name: "total"}, func(t *total, _ context.Context, _ *Env) (*number, error) {
			sum := 0
			for i, member := range t.Input {
				sum += (i + 1) * member.Value.value()
			}
			return newNumber(sum), nil
		}), NewKind(Spec{Name: "divide"}, func(d *divide, _ context.Context, _ *Env) (parts Parts[*number], _ error) {
			for i := range 1 + d.Input.value()%3 {
				parts = append(parts, Part[*number]{strconv.Itoa(i), newNumber(d.Input.value() + i)})
			}
			return parts, nil
		})
}

func node(name string, kind *Kind, args map[string]any, inputs ...*Node) *Node {
	n := &Node{Name: name, Kind: kind, Body: func(Coords) (Body, error) { return Body{Args: args}, nil }}
	for i, input := range inputs {
		n.Inputs = append(n.Inputs, Input{Arg: []string{"input", "other"}[i], From: Source{Node: input}})
	}
	return n
}

// subjects is a source whose instances hold 1, 2, ... n.
func subjects(kind *Kind, n int) *Node {
	source := &Node{Name: "source", Kind: kind, Sweep: []Sweep{{Name: "subject"}}, Uses: []Use{{"subject", "plus"}}}
	for i := range n {
		source.Sweep[0].Values = append(source.Sweep[0].Values, strconv.Itoa(i+1))
	}
	source.Body = func(each Coords) (Body, error) {
		if value, ok := each.Get("subject"); ok {
			return Body{Args: map[string]any{"plus": value}}, nil
		}
		return Body{Args: map[string]any{"plus": Unknown{}}}, nil
	}
	return source
}

func execute(ctx context.Context, t *testing.T, dir string, opts Options, targets ...*Node) *Outcome {
	t.Helper()
	layout, problems := Expand(ctx, &Graph{Targets: targets})
	store, err := cache.Open(dir, cache.Options{NoIndex: true})
	if err != nil || len(problems) > 0 {
		t.Fatal(err, problems)
	}
	t.Cleanup(func() { _ = store.Close() })
	opts.Cache = store
	return layout.Run(ctx, opts)
}

func values(t *testing.T, o *Outcome, n *Node) (text string) {
	t.Helper()
	for _, result := range o.Results(n) {
		if err := o.Use(t.Context(), result, 0, func(v any) error { text += fmt.Sprint(result.Coords, v.(*number).value(), " "); return nil }); err != nil {
			t.Fatal(err)
		}
	}
	return text
}

func statuses(o *Outcome, n *Node) (text string) {
	for _, inst := range o.Instances(n) {
		text += map[Status]string{Ran: "r", Cached: "c", Restored: "R", Failed: "f", Skipped: "s", Pending: "p"}[inst.Status]
	}
	return text
}

func expect(t *testing.T, got, want string) {
	t.Helper()
	if got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestFailuresSkipOnlyWhatDependsOnThem(t *testing.T) {
	adds, totals, divides := kinds(func(a *add, env *Env) error {
		if a.Plus == 2 {
			return env.Parallel(8, func(_, _ int) error { panic("boom") })
		}
		return nil
	})
	folds := node("folds", divides, map[string]any{"dimension": "fold"}, subjects(adds, 3))
	strict, lenient := node("strict", totals, nil, folds), node("lenient", totals, nil, folds)
	strict.Over, lenient.Over, lenient.AllowMissing = []string{"subject", "fold"}, []string{"subject", "fold"}, true
	o := execute(t.Context(), t, t.TempDir(), Options{}, strict, lenient)
	expect(t, statuses(o, folds)+statuses(o, strict)+statuses(o, lenient), "rsrsr")
	expect(t, values(t, o, lenient)+o.Instances(lenient)[0].Excluded[0], " 14 folds[subject=2]")
	if failures := o.Failures(); len(failures) != 1 || failures[0].Message != "internal error: boom" {
		t.Errorf("failures: %v", failures)
	}
}

func TestWritingToAnInputIsAnError(t *testing.T) {
	adds, _, _ := kinds(func(a *add, _ *Env) error {
		if a.Input != nil {
			a.Input.Samples[0]++
		}
		return nil
	})
	writer := node("writer", adds, nil, subjects(adds, 1))
	expect(t, statuses(execute(t.Context(), t, t.TempDir(), Options{}, writer), writer), "f")
}

func TestOneSubjectIsFinishedBeforeTheNext(t *testing.T) {
	var order []int
	adds, _, divides := kinds(func(a *add, _ *Env) error { order = append(order, a.Plus); return nil })
	last := node("last", adds, map[string]any{"plus": 9.0}, node("folds", divides, map[string]any{"dimension": "fold"}, subjects(adds, 2)))
	execute(t.Context(), t, t.TempDir(), Options{Jobs: 1}, last)
	expect(t, fmt.Sprint(order), "[1 9 9 2 9 9]") // the second subject's first fold equals one that is done
}

func TestBudgetsAreKept(t *testing.T) {
	for _, c := range []struct {
		opts      Options
		instances int
		want      int64
	}{{Options{Jobs: 3}, 1, 3}, {Options{Jobs: 2}, 6, 2}} {
		var busy, most atomic.Int64
		var mu sync.Mutex
		adds, _, _ := kinds(func(_ *add, env *Env) error {
			return env.Parallel(12, func(_, _ int) error {
				mu.Lock()
				most.Store(max(most.Load(), busy.Add(1)))
				mu.Unlock()
				for waited := 0; most.Load() < c.want && waited < 5000; waited++ {
					time.Sleep(time.Millisecond)
				}
				busy.Add(-1)
				return nil
			})
		})
		if execute(t.Context(), t, t.TempDir(), c.opts, subjects(adds, c.instances)); most.Load() != c.want {
			t.Errorf("%+v: %d cores were busy at once", c, most.Load())
		}
	}
	var running atomic.Int64
	adds, _, _ := kinds(func(a *add, _ *Env) error {
		if a.Input == nil {
			return nil
		}
		defer running.Add(-1)
		if running.Add(1) > 1 {
			return errors.New("two instances ran beyond the memory budget")
		}
		time.Sleep(2 * time.Millisecond)
		return nil
	})
	heavy := node("heavy", adds, nil, subjects(adds, 6))
	expect(t, statuses(execute(t.Context(), t, t.TempDir(), Options{Jobs: 4, Memory: 40_000}, heavy), heavy), "rrrrrr")
}

func TestInterruptionKeepsFinishedWork(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	adds, _, _ := kinds(func(a *add, _ *Env) error {
		if a.Plus == 3 {
			cancel()
		}
		return nil
	})
	dir, source := t.TempDir(), subjects(adds, 4)
	expect(t, statuses(execute(ctx, t, dir, Options{Jobs: 1}, source), source), "rrss")
	expect(t, statuses(execute(t.Context(), t, dir, Options{}, source), source), "ccrr")
}

func TestAnUnchangedResultStopsRecomputation(t *testing.T) {
	adds, _, _ := kinds(nil)
	dir := t.TempDir()
	for plus, want := range []string{"rr", "rc"} {
		first := node("first", adds, map[string]any{"plus": float64(1 + 97*plus)})
		second := node("second", adds, nil, first)
		o := execute(t.Context(), t, dir, Options{}, second)
		expect(t, statuses(o, first)+statuses(o, second), want)
	}
}

func TestAlteredPayloadsAreComputedAgain(t *testing.T) {
	adds, _, _ := kinds(nil)
	dir, middle := t.TempDir(), node("middle", adds, map[string]any{"plus": 10.0}, subjects(adds, 2))
	execute(t.Context(), t, dir, Options{}, middle)
	if err := filepath.WalkDir(filepath.Join(dir, "payloads"), func(path string, entry fs.DirEntry, _ error) error {
		if entry.IsDir() {
			return nil
		}
		return os.WriteFile(path, make([]byte, 12000), 0o666)
	}); err != nil {
		t.Fatal(err)
	}
	last := node("last", adds, nil, middle, middle)
	o := execute(t.Context(), t, dir, Options{}, last)
	expect(t, values(t, o, last)+statuses(o, middle), "[subject=1] 33 [subject=2] 36 rr")
}

func TestAMissingPartnerNamesBothSides(t *testing.T) {
	adds, _, _ := kinds(nil)
	fewer := subjects(adds, 2)
	fewer.Name = "fewer"
	_, problems := Expand(t.Context(), &Graph{Targets: []*Node{node("joined", adds, nil, subjects(adds, 3), fewer)}})
	expect(t, problems[0].Message, "source[subject=3] has no partner: fewer has no instance [subject=3]")
}

// randomGraph draws its shape from seed, and its arguments from edits.
func randomGraph(seed uint64, edits []int) []*Node {
	random := rand.New(rand.NewPCG(seed, 0))
	adds, totals, divides := kinds(nil)
	nodes := []*Node{subjects(adds, 2+edits[0]%2)}
	dims := map[*Node][]string{nodes[0]: {"subject"}}
	for i := 1; i < len(edits); i++ {
		name, a, b := fmt.Sprint("n", i), nodes[random.IntN(i)], nodes[random.IntN(i)]
		n := node(name, adds, map[string]any{"plus": float64(edits[i])}, a, b)
		own := union(slices.Sorted(slices.Values(dims[a])), dims[b]...)
		switch choice := random.IntN(4); {
		case choice == 0 && len(dims[a]) < 3:
			n, own = node(name, divides, map[string]any{"dimension": name}, a), append(slices.Clone(dims[a]), name)
		case choice == 1 && len(dims[a]) > 1:
			at := random.IntN(len(dims[a]))
			n, own = node(name, totals, nil, a), slices.Delete(slices.Clone(dims[a]), at, at+1)
			n.Over = dims[a][at : at+1]
		}
		if n.Kind == adds && edits[i] == 2 {
			n.SkipUses, n.Skip = []string{"subject"}, func(each Coords) (bool, error) { subject, _ := each.Get("subject"); return subject == "1", nil }
		}
		if !slices.Contains(own, "subject") {
			n.Skip, n.SkipUses = nil, nil
		}
		nodes, dims[n] = append(nodes, n), own
	}
	return nodes
}

func TestCachedRunsEqualColdOnesAndPlanForeseesThem(t *testing.T) {
	for seed := range uint64(25) {
		random, dir, edits := rand.New(rand.NewPCG(seed, 1)), t.TempDir(), make([]int, 8)
		for range 4 {
			edits[random.IntN(len(edits))] = random.IntN(3)
			nodes := randomGraph(seed, edits)
			drawn := Options{Jobs: 1 + random.IntN(4), Store: Store(random.IntN(3)), Memory: []int64{0, 1, 60_000}[random.IntN(3)]}
			if usage, _ := cache.Info(dir, cache.Options{}); random.IntN(2) == 0 {
				drawn.CacheSize = 1_500_000 + usage.Bytes
			}
			for _, n := range nodes {
				n.Store = []Store{StoreWorthwhile, StoreWorthwhile, StoreNone}[random.IntN(3)]
			}
			nodes[random.IntN(len(nodes))].Store = StoreAll
			plan := execute(t.Context(), t, dir, Options{Plan: true}, nodes...)
			warm, plain := execute(t.Context(), t, dir, drawn, nodes...), randomGraph(seed, edits)
			cold := execute(t.Context(), t, t.TempDir(), Options{Jobs: 1, Store: StoreAll}, plain...)
			for i, n := range nodes {
				expect(t, values(t, warm, n), values(t, cold, plain[i]))
				for _, inst := range warm.Instances(n) {
					if inst.Status == Ran && !slices.ContainsFunc(plan.Instances(n), func(p *Instance) bool { return p.Status == Pending && p.Coords.agrees(inst.Coords) }) {
						t.Errorf("seed %d: the plan did not name %s", seed, inst)
					}
				}
			}
		}
	}
}

func TestCompareNatural(t *testing.T) {
	names := strings.Fields("run10 b run2 run02 10 a1b run2a 9 a")
	slices.SortFunc(names, CompareNatural)
	expect(t, strings.Join(names, " "), "9 10 a a1b b run02 run2 run2a run10")
}

func TestPlanGivesARaisedVersionAsItsReason(t *testing.T) {
	adds, _, _ := kinds(nil)
	dir, source := t.TempDir(), subjects(adds, 1)
	last := node("last", adds, nil, source)
	execute(t.Context(), t, dir, Options{}, last)
	adds.Version++
	plan := execute(t.Context(), t, dir, Options{Plan: true}, last)
	expect(t, plan.Instances(source)[0].Reason, "add changed from version 0 to 1")
	expect(t, plan.Instances(last)[0].Reason, "add changed from version 0 to 1, after source")
}

func TestAgainReplacesAResultOnceForEachToken(t *testing.T) {
	drift := 0
	adds, _, _ := kinds(func(a *add, _ *Env) error { a.Plus += drift; return nil })
	dir, source := t.TempDir(), subjects(adds, 1)
	last := node("last", adds, nil, source)
	execute(t.Context(), t, dir, Options{}, last)
	for _, c := range []struct {
		drift       int
		token, want string
	}{{0, "a", "rc"}, {5, "a", "cc"}, {5, "b", "rr"}} {
		drift = c.drift
		o := execute(t.Context(), t, dir, Options{Again: []*Node{source}, Token: c.token}, last)
		expect(t, statuses(o, source)+statuses(o, last), c.want)
	}
	expect(t, values(t, execute(t.Context(), t, dir, Options{}, last), source), "[subject=1] 6 ")
}

func TestOnlyFaultsOfTheDataThatWereLeftOutAreExcused(t *testing.T) {
	var fault error
	adds, totals, _ := kinds(func(a *add, _ *Env) error {
		if a.Plus == 2 {
			return fault
		}
		return nil
	})
	source := subjects(adds, 3)
	strict, lenient := node("strict", totals, nil, source), node("lenient", totals, nil, source)
	strict.Over, lenient.Over, lenient.AllowMissing = []string{"subject"}, []string{"subject"}, true
	for i, c := range []struct {
		fault   error
		targets []*Node
		want    bool
	}{
		{Errorf("nothing is left"), []*Node{lenient}, true},
		{Errorf("nothing is left"), []*Node{lenient, source}, true},
		{Errorf("nothing is left"), []*Node{lenient, strict}, false},
		{Errorf("nothing is left"), []*Node{source}, false},
		{Errorf(internalError), []*Node{lenient}, false},
		{&memory.Shortage{}, []*Node{lenient}, false},
		{nil, []*Node{lenient}, false},
	} {
		if fault = c.fault; execute(t.Context(), t, t.TempDir(), Options{}, c.targets...).Excused() != c.want {
			t.Errorf("case %d: want %v", i, c.want)
		}
	}
}
