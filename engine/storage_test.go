package engine

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/gyrus/gyrus/cache"
)

const bulkBytes = 4 << 20

// bulkKind gives results of 4 MB that cost next to nothing, and counts its runs.
func bulkKind(runs *atomic.Int64, traits ...string) *Kind {
	return NewKind(Spec{Name: "bulk" + strings.Join(traits, ""), Traits: traits}, func(a *add, _ context.Context, _ *Env) (*number, error) {
		runs.Add(1)
		return &number{slices.Repeat([]float32{float32(100*a.Input.value() + a.Plus)}, bulkBytes/4)}, nil
	})
}

func sweepOf(name string, kind *Kind, n int, input *Node) *Node {
	swept := node(name, kind, nil, input)
	swept.Sweep, swept.Uses = []Sweep{{Name: name}}, []Use{{name, "plus"}}
	for i := range n {
		swept.Sweep[0].Values = append(swept.Sweep[0].Values, strconv.Itoa(i+1))
	}
	swept.Body = func(each Coords) (Body, error) {
		if value, ok := each.Get(name); ok {
			return Body{Args: map[string]any{"plus": value}}, nil
		}
		return Body{Args: map[string]any{"plus": Unknown{}}}, nil
	}
	return swept
}

// bulkFiles counts the large payloads that are stored.
func bulkFiles(dir string) (count int) {
	paths, _ := filepath.Glob(filepath.Join(dir, "payloads", "*", "*"))
	for _, path := range paths {
		if info, err := os.Stat(path); err == nil && info.Size() == bulkBytes {
			count++
		}
	}
	return count
}

func expectCount(t *testing.T, what string, got, want int) {
	t.Helper()
	if got != want {
		t.Errorf("%s: got %d, want %d", what, got, want)
	}
}

func TestALargeSweepStoresItsTopAndRestoresTheRest(t *testing.T) {
	var runs atomic.Int64
	adds, _, _ := kinds(nil)
	bulk, dir := bulkKind(&runs), t.TempDir()
	source := subjects(bulk, 1)
	bands := sweepOf("band", bulk, 60, source)
	view := node("view", NewKind(Spec{Name: "view"}, func(a *add, _ context.Context, _ *Env) (*number, error) { return &number{a.Input.Samples[5:]}, nil }), nil, bands)
	run := func(dir string, opts Options, n int) (*Outcome, *Node) {
		runs.Store(0)
		last := sweepOf("score", adds, n, view)
		return execute(t.Context(), t, dir, opts, last), last
	}
	run(dir, Options{}, 1)
	expectCount(t, "cold runs", int(runs.Load()), 61)
	expectCount(t, "stored", bulkFiles(dir), 1)
	run(dir, Options{}, 1)
	expectCount(t, "runs with nothing to do", int(runs.Load()), 0)

	// A colleague gets the records, and has nothing to run either.
	o, _ := run(dir, Options{}, 1)
	var keys []cache.Key
	for inst := range o.all() {
		keys = append(keys, inst.Key)
	}
	var archive bytes.Buffer
	theirs := t.TempDir()
	store, _ := cache.Open(theirs, cache.Options{NoIndex: true})
	_, exportErr := o.run.opts.Cache.Export(&archive, keys)
	if _, _, err := store.Import(&archive); errors.Join(err, exportErr, store.Close()) != nil {
		t.Fatal(err, exportErr)
	}
	if _, removed, err := cache.Collect(theirs, cache.Limits{}, cache.Options{}); err != nil || removed.Results > 0 {
		t.Errorf("gc removed %v: %v", removed, err)
	}
	if damage, err := cache.Verify(theirs, cache.Options{}); err != nil || damage.Results > 0 {
		t.Errorf("verify found %v: %v", damage, err)
	}
	o, last := run(theirs, Options{}, 1)
	expect(t, statuses(o, last), strings.Repeat("c", 60))

	// Two more scores need each band once, and the view not at all.
	want := "c" + strings.Repeat("R", 60) + strings.Repeat("c", 60)
	o, _ = run(theirs, Options{Plan: true}, 3)
	expect(t, statuses(o, source)+statuses(o, bands)+statuses(o, view), want)
	if forecast := o.Forecast(bands); forecast.Seconds <= 0 || forecast.Bytes != 0 {
		t.Errorf("restoring is forecast as %+v", forecast)
	}
	o, last = run(theirs, Options{}, 3)
	expect(t, statuses(o, source)+statuses(o, bands)+statuses(o, view), want)
	expectCount(t, "restored", int(runs.Load()), 60)
	if got := values(t, o, last); !strings.HasSuffix(got, "[subject=1,band=60,score=3] 66 ") {
		t.Error(got)
	}
}

func TestWhatIsStored(t *testing.T) {
	adds, _, _ := kinds(nil)
	for name, c := range map[string]struct {
		traits      []string
		run, node   Store
		bands, want int
	}{
		"a small study":     {bands: 3, want: 4},
		"a dear kind":       {traits: []string{Dear}, bands: 50, want: 51},
		"all":               {run: StoreAll, bands: 50, want: 51},
		"none":              {run: StoreNone, bands: 3},
		"a program":         {traits: []string{Irreplaceable}, run: StoreNone, bands: 3, want: 3},
		"a node that wants": {run: StoreNone, node: StoreAll, bands: 3, want: 3},
		"one that does not": {run: StoreAll, node: StoreNone, bands: 3, want: 1},
	} {
		var runs atomic.Int64
		dir, bands := t.TempDir(), sweepOf("band", bulkKind(&runs, c.traits...), c.bands, subjects(bulkKind(&runs), 1))
		bands.Store = c.node
		execute(t.Context(), t, dir, Options{Store: c.run}, node("last", adds, nil, bands))
		expectCount(t, name, bulkFiles(dir), c.want)
		expectCount(t, name+", runs", int(runs.Load()), c.bands+1)
		_ = os.RemoveAll(dir)
	}
}

func TestInsistingFillsInWhatWasLeftOut(t *testing.T) {
	var runs atomic.Int64
	adds, _, _ := kinds(nil)
	dir, source := t.TempDir(), subjects(bulkKind(&runs), 2)
	last := node("last", adds, nil, source)
	execute(t.Context(), t, dir, Options{Store: StoreNone}, last)
	source.Store = StoreAll
	for _, want := range []string{"RR", "cc"} {
		expect(t, statuses(execute(t.Context(), t, dir, Options{}, last), source), want)
	}
	expectCount(t, "stored", bulkFiles(dir), 2)
}

// census counts the most payloads that a run on one core holds at once.
type census struct {
	silence
	store *cache.Cache
	refs  []cache.Ref
	most  int
}

func (c *census) Finished(inst *Instance) {
	c.refs = append(c.refs, inst.payloads...)
	c.most = max(c.most, c.alive())
}

func (c *census) alive() (count int) {
	for _, ref := range c.refs {
		if release := c.store.Retain(ref); release != nil {
			count++
			release()
		}
	}
	return count
}

func TestASweepAboveAGatherIsNotHeldWhole(t *testing.T) {
	var runs atomic.Int64
	_, totals, _ := kinds(nil)
	pooled := node("pooled", totals, nil, sweepOf("band", bulkKind(&runs), 20, subjects(bulkKind(&runs), 3)))
	pooled.Over, pooled.Store = []string{"subject"}, StoreAll
	layout, _ := Expand(t.Context(), &Graph{Targets: []*Node{pooled}})
	for _, budget := range []int64{0, 1} { // with 1, all of them wait in files
		dir := t.TempDir()
		store, _ := cache.Open(dir, cache.Options{NoIndex: true})
		runs.Store(0)
		c := &census{store: store}
		layout.Run(t.Context(), Options{Cache: store, Jobs: 1, Store: StoreNone, Memory: budget, Observer: c})
		leftovers, _ := os.ReadDir(filepath.Join(dir, "incoming"))
		if c.most > 7 || c.alive() > 0 || runs.Load() != 63 || len(leftovers) > 0 {
			t.Errorf("held %d at once and %d at the end, in %d runs; left %v", c.most, c.alive(), runs.Load(), leftovers)
		}
		_ = store.Close()
	}
}

func TestWritingToAHeldInputIsAnError(t *testing.T) {
	adds, _, _ := kinds(func(a *add, _ *Env) error {
		if a.Input != nil {
			a.Input.Samples[0]++
		}
		return nil
	})
	writer := node("writer", adds, nil, subjects(adds, 1))
	expect(t, statuses(execute(t.Context(), t, t.TempDir(), Options{Store: StoreNone}, writer), writer), "f")
}

func TestARestoredResultThatDiffersReachesNothing(t *testing.T) {
	drift := 0
	adds, _, _ := kinds(func(a *add, _ *Env) error { a.Plus += drift; return nil })
	dir, source := t.TempDir(), subjects(adds, 1)
	execute(t.Context(), t, dir, Options{Store: StoreNone}, source)
	drift = 1
	last := node("last", adds, nil, source)
	if failures := execute(t.Context(), t, dir, Options{}, last).Failures(); len(failures) != 1 || !strings.Contains(failures[0].Message, "differs from the old") {
		t.Fatal(failures)
	}
	expect(t, values(t, execute(t.Context(), t, dir, Options{}, last), last), "[subject=1] 3 ")
}

func TestACeilingRemovesTheCheapestFirst(t *testing.T) {
	var runs atomic.Int64
	adds, _, _ := kinds(nil)
	dir, cheap := t.TempDir(), subjects(bulkKind(&runs), 4)
	dear := sweepOf("band", bulkKind(&runs, Dear), 1, cheap)
	execute(t.Context(), t, dir, Options{}, cheap)

	// A ceiling that is too small for one dear result removes nothing.
	o := execute(t.Context(), t, dir, Options{CacheSize: 3 << 20}, node("last", adds, nil, dear))
	if failures := o.Failures(); o.Trim() != nil || len(failures) == 0 || !strings.Contains(failures[0].Message, "ceiling of 3.1 MB is too small: this result needs 4.2 MB") {
		t.Error(failures)
	}
	expectCount(t, "stored after the refusal", bulkFiles(dir), 4)

	if o = execute(t.Context(), t, dir, Options{CacheSize: 22 << 20, Jobs: 1}, node("last", adds, nil, dear)); o.Trim() != nil || len(o.Failures()) > 0 {
		t.Error(o.Failures())
	}
	expectCount(t, "stored", bulkFiles(dir), 5)
	o = execute(t.Context(), t, dir, Options{}, node("other", adds, map[string]any{"plus": 1.0}, dear, cheap))
	got := []byte(statuses(o, cheap))
	slices.Sort(got)
	expect(t, statuses(o, dear)+string(got), "ccccRRRc")
}

func TestTheTimeLeftFallsToNothing(t *testing.T) {
	var timeLeft func() time.Duration
	var seen []time.Duration
	adds, _, _ := kinds(func(*add, *Env) error {
		seen = append(seen, timeLeft())
		time.Sleep(time.Millisecond)
		return nil
	})
	dir, opts := t.TempDir(), Options{Jobs: 1, Started: func(left func() time.Duration) { timeLeft = left }}
	execute(t.Context(), t, dir, opts, subjects(adds, 20))
	if seen[0] != 0 || seen[1] < 19*time.Millisecond || timeLeft() != 0 {
		t.Errorf("the estimates were %v, and then %v", seen, timeLeft())
	}
	more := subjects(adds, 50)
	if f := execute(t.Context(), t, dir, Options{Plan: true}, more).Forecast(more); f.Seconds < 0.03 || f.Bytes < 30*12_000 || f.Bytes > 30*14_000 || f.Unknown > 0 {
		t.Errorf("30 more instances are forecast as %+v", f)
	}
}

func TestALargeStudyKeepsOnlyThePortsOfADearResultThatItReads(t *testing.T) {
	type both struct {
		Main *number `port:"main"`
		Side *number `port:"side"`
	}
	adds, _, _ := kinds(nil)
	dear := NewKind(Spec{Name: "dear", Traits: []string{Dear}}, func(a *add, _ context.Context, _ *Env) (*both, error) {
		return &both{newNumber(a.Plus), &number{slices.Repeat([]float32{float32(a.Plus)}, bulkBytes/4)}}, nil
	})
	dir, source := t.TempDir(), subjects(dear, 50)
	last := node("last", adds, nil, source)
	for port, want := range []int{0, 50} {
		last.Inputs[0].From.Port = port
		execute(t.Context(), t, dir, Options{}, last)
		expectCount(t, "stored", bulkFiles(dir), want)
	}
}

// ladder gives nodes of which each reads both of the two before it, so that the
// paths from the last to the top double with every rung.
func ladder(kind *Kind, rungs int) *Node {
	left, right := subjects(kind, 1), node("first", kind, map[string]any{"plus": "7"})
	for i := range rungs {
		left, right = node(fmt.Sprint("left", i), kind, map[string]any{"plus": strconv.Itoa(2 * i)}, left, right), node(fmt.Sprint("right", i), kind, map[string]any{"plus": strconv.Itoa(2*i + 1)}, left, right)
	}
	return node("foot", kind, nil, left, right)
}

func TestReadingResultsThatWereNotStoredRestoresEachOnce(t *testing.T) {
	const rungs, readers = 5, 3
	var runs atomic.Int64
	bulk := NewKind(Spec{Name: "rung"}, func(a *add, _ context.Context, _ *Env) (*number, error) {
		runs.Add(1)
		return &number{slices.Repeat([]float32{float32(a.Input.value() + 2*a.Other.value() + a.Plus)}, 100_000)}, nil
	})
	dir, foot := t.TempDir(), ladder(bulk, rungs)
	last := sweepOf("last", bulk, readers, foot)
	want := values(t, execute(t.Context(), t, dir, Options{Store: StoreNone}, last), last)
	instances := int(runs.Swap(0))
	o := execute(t.Context(), t, dir, Options{Store: StoreNone}, last)
	expect(t, values(t, o, last), want)
	expectCount(t, "restored for the targets", int(runs.Swap(0)), instances)
	// By now nothing above them is held, as after a ceiling has removed it.
	values(t, o, foot)
	expectCount(t, "restored for one more read", int(runs.Load()), instances-readers)
}

// twins has two payloads.
type twins struct{ First, Second []float32 }

func init() { RegisterType[*twins]("twins") }

func TestAValueIsReadWholeUnderACeilingThatHoldsOnlyAPartOfIt(t *testing.T) {
	pair := node("pair", NewKind(Spec{Name: "pair", Traits: []string{Dear}}, func(*struct{}, context.Context, *Env) (*twins, error) {
		return &twins{slices.Repeat([]float32{1}, bulkBytes/4), slices.Repeat([]float32{2}, bulkBytes/4)}, nil
	}), nil)
	o := execute(t.Context(), t, t.TempDir(), Options{CacheSize: 7 << 20}, pair)
	if err := o.Use(t.Context(), o.Results(pair)[0], 0, func(value any) error {
		expect(t, fmt.Sprint(value.(*twins).First[0], value.(*twins).Second[0]), "1 2")
		return nil
	}); err != nil {
		t.Error(err)
	}
}
