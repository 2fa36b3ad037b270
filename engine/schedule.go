package engine

import (
	"context"
	"crypto/rand"
	"errors"
	"runtime"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/gyrus/gyrus/cache"
)

// Options controls a run.
type Options struct {
	Cache *cache.Cache
	// Jobs is the number of cores to use; 0 means all.
	Jobs int
	// Memory bounds the estimated bytes of running instances, and of the
	// results that wait in memory; 0 means no bound.
	Memory int64
	// Store says which payloads stay in the cache, for nodes that do not.
	Store Store
	// CacheSize is the most bytes that the cache may take; 0 means no bound.
	CacheSize int64
	// FailFast stops at the first failure.
	FailFast bool
	// Plan looks results up and executes nothing.
	Plan bool
	// Verify hashes files anew, computes cached results again, and sets Err
	// where they differ.
	Verify bool
	// Again lists nodes whose cached results are replaced, unless a run with
	// the same Token has made them. Without a Token, one is drawn.
	Again []*Node
	Token string
	// AllowExec lets kinds with the trait RunsPrograms run.
	AllowExec bool
	// Admit, if set, is asked about each instance that the cache lacks. One
	// that it does not admit stays Pending, or fails with its error.
	Admit func(*Instance) (bool, error)
	// Observer, if set, is told of progress from several goroutines.
	Observer Observer
	// Started, if set, is given an estimate that it may ask for from then on.
	Started func(timeLeft func() time.Duration)
	// Gate, if set, is passed by every computation.
	Gate Gate
}

// Gate lets a caller learn which instances exhaust the memory, and hold them back.
type Gate interface {
	// Alone reports whether nothing else may run beside the instance.
	Alone(inst *Instance) bool
	// Enter is called as a computation starts. Its error fails the instance.
	Enter(inst *Instance) (leave func(), err error)
}

// Observer follows a run.
type Observer interface {
	// Added announces new instances of a node.
	Added(node *Node, count int)
	// Progress says what a running instance is doing; first with no text.
	Progress(inst *Instance, text string)
	// Finished is called once the instance's result, if any, is in the cache.
	Finished(inst *Instance)
}

type silence struct{}

func (silence) Added(*Node, int)           {}
func (silence) Progress(*Instance, string) {}
func (silence) Finished(*Instance)         {}

type run struct {
	layout    *Layout
	opts      Options
	cancel    context.CancelFunc
	cores     chan struct{} // holds a token for each busy core
	memory    *semaphore.Weighted
	claims    claims
	allowance allowance
	shared    *memo
	usage     []usage // by the index of a step
	started   time.Time

	mu     sync.Mutex
	wake   *sync.Cond
	groups []groupRun // by the index of a group
	// Ready instances form stacks, which makes the walk depth first. Urgent ones
	// come first, and may be in both. Fresh ones are about to be pushed.
	ready, urgent, fresh []*Instance
	active               int
	total                int
}

func (r *run) state(g *group) *groupRun { return &r.groups[g.index] }

// Run executes what the cache lacks. A failure skips only what depends on it.
// Cancelling ctx skips the rest, and keeps all that has finished.
func (l *Layout) Run(ctx context.Context, opts Options) *Outcome {
	if opts.Jobs <= 0 {
		opts.Jobs = runtime.GOMAXPROCS(0)
	}
	if opts.Memory <= 0 {
		opts.Memory = 1 << 62
	}
	if opts.Observer == nil {
		opts.Observer = silence{}
	}
	if opts.Token == "" {
		opts.Token = rand.Text()
	}
	r := &run{
		layout: l, opts: opts, groups: make([]groupRun, l.size), usage: make([]usage, len(l.steps)), started: time.Now(), shared: newMemo(opts.Memory),
		cores: make(chan struct{}, opts.Jobs), memory: semaphore.NewWeighted(opts.Memory - heldShare(opts.Memory)),
	}
	ctx, r.cancel = context.WithCancel(ctx)
	defer r.cancel()
	r.wake = sync.NewCond(&r.mu)
	if opts.CacheSize > 0 && !opts.Plan {
		opts.Cache.Limit(opts.CacheSize, worthOf)
	}
	r.recallCosts()
	if r.start(); opts.Started != nil {
		opts.Started(r.timeLeft)
	}
	var workers sync.WaitGroup
	for range opts.Jobs {
		workers.Go(func() {
			for inst := r.next(nil); inst != nil; inst = r.next(inst) {
				r.resolve(ctx, inst)
				inst.group.step.usage(r).finish(inst)
				opts.Observer.Finished(inst)
			}
		})
	}
	workers.Wait()
	r.rememberCosts()
	opts.Cache.Flush()
	return &Outcome{r}
}

func (r *run) start() {
	var roots []*groupRun
	for _, s := range r.layout.steps {
		for _, g := range s.groups {
			state := r.state(g)
			state.group = g
			for _, sources := range g.sources {
				for _, source := range sources {
					above := r.state(source)
					above.dependents, above.unopened, state.waiting = append(above.dependents, state), above.unopened+1, state.waiting+1
				}
			}
			if state.waiting == 0 {
				roots = append(roots, state)
			}
		}
	}
	// All that one subject loads comes before the next subject.
	first := func(g *groupRun) string {
		if len(g.coords) == 0 {
			return ""
		}
		return g.coords[0].Name + "\x00" + g.coords[0].Value
	}
	slices.SortStableFunc(roots, func(a, b *groupRun) int { return CompareNatural(first(a), first(b)) })
	for _, root := range roots {
		r.unfold(root)
	}
	r.push()
}

// push stacks the fresh instances, the first on top.
func (r *run) push() {
	for _, inst := range slices.Backward(r.fresh) {
		if inst.group.urgent {
			r.urgent = append(r.urgent, inst)
		} else {
			r.ready = append(r.ready, inst)
		}
	}
	r.fresh = r.fresh[:0]
}

// pop returns nil if nothing is ready.
func (r *run) pop() *Instance {
	for _, stack := range []*[]*Instance{&r.urgent, &r.ready} {
		for len(*stack) > 0 {
			inst := (*stack)[len(*stack)-1]
			if *stack = (*stack)[:len(*stack)-1]; !inst.taken {
				inst.taken = true
				return inst
			}
		}
	}
	return nil
}

// next settles the instance that a worker has finished and hands it another,
// or nil when the run is over.
func (r *run) next(finished *Instance) *Instance {
	r.mu.Lock()
	defer r.mu.Unlock()
	if finished != nil {
		r.active--
		r.settle(finished)
		if r.push(); len(finished.holds) > 0 {
			r.hurryJoins(finished)
		}
		r.wake.Broadcast()
	}
	for {
		if inst := r.pop(); inst != nil {
			r.active++
			return inst
		} else if r.active == 0 {
			return nil
		}
		r.wake.Wait()
	}
}

func (r *run) settle(inst *Instance) {
	inst.settled = true
	if inst.Status == Failed && (r.opts.FailFast || errors.Is(inst.Err, cache.ErrCannotWrite)) {
		r.cancel()
	}
	for _, dependent := range inst.dependents {
		if dependent.waiting--; dependent.waiting == 0 {
			r.fresh = append(r.fresh, dependent)
		}
	}
	inst.dependents = nil
	g := inst.group
	if g.unsettled--; g.unsettled == 0 && g.step.node.Kind.Emits && g.lost == nil {
		g.listParts()
		r.publish(g)
	}
	if !inst.lacks {
		inst.letGoOfInputs()
	}
	inst.spendIfUnread()
}
