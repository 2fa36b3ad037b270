package engine

import (
	"maps"
	"slices"
	"sync"

	"github.com/gyrus/gyrus/cache"
	"github.com/gyrus/gyrus/engine/internal/codec"
)

// Status says what became of an instance.
type Status string

// The statuses. Pending is for instances that a plan would run.
const (
	Ran    Status = "ran"
	Cached Status = "cached"
	// Restored is a cached result whose payloads were not kept, and were made again.
	Restored Status = "restored"
	Failed   Status = "failed"
	Skipped  Status = "skipped"
	Pending  Status = "pending"
)

// Done reports whether the instance has a result.
func (s Status) Done() bool { return s == Ran || s == Cached || s == Restored }

// Leaky is the flag of every result at or below a node with AllowLeakage, or a [Env.Mark].
const Leaky = "leaky"

// Warning is the topic of notes that the user must be shown.
const Warning = "warning"

// Note is a remark that is stored with a result.
type Note struct {
	Topic string `json:"topic"`
	Text  string `json:"text"`
}

// Instance is one run of a node.
type Instance struct {
	Node *Node
	// Coords lacks the late dimensions of an instance that stands in for
	// several which never became known.
	Coords Coords
	Status Status
	Key    cache.Key
	Files  []cache.File
	Notes  []Note
	Flags  []string
	// Faults lists some of the reasons, here or above, not to trust its scores.
	Faults []Fault
	// PassedOn is true if Skip has made its input its result.
	PassedOn bool
	// Excluded names the members that a gather went on without.
	Excluded []string
	// Seconds is how long the result took when it was computed.
	Seconds float64
	// Reason says why a pending instance would run.
	Reason string
	// Needs is what a pending instance is expected to take.
	Needs Resources
	// Err is set if it failed, or if verifying it gave another result.
	Err error

	group     *groupRun
	arguments *arguments
	inputs    [][]*Result // parallel to Node.Inputs
	without   []*Instance // the members that Excluded names
	parts     []part
	payloads  []cache.Ref // the large ones
	lifetime
	waiting    int32
	dependents []*Instance
	settled    bool // under the scheduler's lock, unlike Status
	used       bool // see Outcome.Used
	taken      bool // by a worker
	repair     sync.Mutex
}

func (i *Instance) String() string { return i.Node.Name + i.Coords.String() }

// Ready reports whether a pending instance has all its inputs.
func (i *Instance) Ready() bool { return i.Status == Pending && i.Key != cache.Key{} }

// Late gives the coordinates that became known only during the run, such as a fold.
func (i *Instance) Late() Coords { return i.Coords.without(i.group.coords.names()) }

// Arguments maps each argument's path to its value as JSON. It is nil if the
// instance never got that far.
func (i *Instance) Arguments() map[string]string {
	if i.arguments == nil {
		return nil
	}
	all := maps.Clone(i.arguments.usual)
	for _, own := range i.arguments.own {
		if all[own.Name] = own.Value; own.Value == "" {
			delete(all, own.Name)
		}
	}
	return all
}

// arguments holds an instance's arguments as their differences from those of
// another instance of its node, which keeps large sweeps small.
type arguments struct {
	usual map[string]string
	own   []Coord
}

func (s *step) compact(all map[string]string) *arguments {
	s.usual.CompareAndSwap(nil, &all)
	compact := &arguments{usual: *s.usual.Load()}
	for name, value := range all {
		if compact.usual[name] != value {
			compact.own = append(compact.own, Coord{name, value})
		}
	}
	for name := range compact.usual {
		if all[name] == "" {
			compact.own = append(compact.own, Coord{Name: name})
		}
	}
	return compact
}

// Result is what an instance gives, or one of its Parts.
type Result struct {
	Coords   Coords
	Instance *Instance
	part     int
}

func (r *Result) place() Coords { return r.Coords }

func (r *Result) stored(port int) codec.Stored { return r.Instance.parts[r.part].Ports[port] }

// Hash identifies the content of a port. The instance must be done.
func (r *Result) Hash(port int) cache.Hash { return r.stored(port).Root.Hash }

// record is how a result is described in the cache.
type record struct {
	ingredients
	Parts   []part   `json:"parts"`
	Notes   []Note   `json:"notes,omitempty"`
	Raised  []string `json:"raised,omitempty"`
	Seconds float64  `json:"seconds"`

	// Token is that of the run which was asked to make the result again.
	Token string `json:"token,omitempty"`
	// Bulk is the size of the payloads that it has made and that are not small.
	Bulk   int64 `json:"bulk,omitempty"`
	Dear   bool  `json:"dear,omitempty"`
	Pinned bool  `json:"pinned,omitempty"`

	payloads []cache.Ref
	unread   map[cache.Ref]bool
	holds    []func()
}

// release ends the holds that compute has taken.
func (rec *record) release() {
	for _, release := range rec.holds {
		release()
	}
	rec.holds = nil
}

type part struct {
	Name  string         `json:"name,omitempty"`
	Ports []codec.Stored `json:"ports"`
}

func sameParts(a, b []part) bool {
	return slices.EqualFunc(a, b, func(x, y part) bool {
		return x.Name == y.Name && slices.EqualFunc(x.Ports, y.Ports, func(p, q codec.Stored) bool { return p.Root == q.Root })
	})
}

func union(a []string, b ...string) []string {
	for _, each := range b {
		if at, found := slices.BinarySearch(a, each); !found {
			a = slices.Insert(slices.Clip(a), at, each)
		}
	}
	return a
}
