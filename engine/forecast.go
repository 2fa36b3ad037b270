package engine

import (
	"encoding/json"
	"sync/atomic"
	"time"
)

// usage counts what a node has taken in one run.
type usage struct {
	groups, instances, finished, ran atomic.Int64
	// took sums the nanoseconds of those that ran; busy also those of restoring.
	took, busy, kept atomic.Int64
	// before is what an earlier run has shown.
	before cost
}

func (s *step) usage(r *run) *usage { return &r.usage[s.index] }

func (u *usage) finish(inst *Instance) {
	if u.finished.Add(1); inst.Status == Ran && !inst.PassedOn {
		u.ran.Add(1)
		u.took.Add(int64(inst.Seconds * 1e9))
		u.busy.Add(int64(inst.Seconds * 1e9))
	}
}

// cost is what one instance takes on average. It is stored as a note.
type cost struct {
	Seconds, Bytes float64
	// PerGroup is the number of instances that a group unfolds into.
	PerGroup float64
}

// costNotes name a node's cost, and that of its kind for a node that is new.
func (r *run) costNotes(s *step) []string {
	return []string{"cost\x00" + r.layout.id + "\x00" + s.node.Name, "cost\x00" + s.node.Kind.Name}
}

func (r *run) recallCosts() {
	for _, s := range r.layout.steps {
		for _, name := range r.costNotes(s) {
			if text, ok := r.opts.Cache.Note(name); ok && json.Unmarshal(text, &s.usage(r).before) == nil {
				break
			}
		}
	}
}

func (r *run) rememberCosts() {
	for _, s := range r.layout.steps {
		if u := s.usage(r); u.ran.Load() > 0 {
			for _, name := range r.costNotes(s) {
				r.opts.Cache.SetNote(name, []byte(toJSON(u.cost())))
			}
		}
	}
}

// cost prefers what this run has shown. PerGroup is 0 if nothing is known.
func (u *usage) cost() cost {
	ran := float64(u.ran.Load())
	if ran == 0 {
		return u.before
	}
	return cost{float64(u.took.Load()) / 1e9 / ran, float64(u.kept.Load()) / ran, float64(u.instances.Load()) / float64(max(1, u.groups.Load()))}
}

// timeLeft assumes that each node goes on as it has so far, in its cost and in
// the share of instances that are cached.
func (r *run) timeLeft() time.Duration {
	var done, left float64
	for _, s := range r.layout.steps {
		u := s.usage(r)
		each, finished := u.cost(), float64(u.finished.Load())
		instances := float64(u.instances.Load()) + float64(int64(len(s.groups))-u.groups.Load())*max(1, each.PerGroup)
		seconds := float64(u.busy.Load()) / 1e9
		if done += seconds; finished > 0 {
			each.Seconds = seconds / finished
		}
		left += (instances - finished) * each.Seconds
	}
	pace := 1 / float64(r.opts.Jobs)
	if elapsed := time.Since(r.started).Seconds(); done > elapsed/4 {
		pace = elapsed / done
	}
	return time.Duration(left * pace * float64(time.Second))
}

// Forecast is what a plan expects of a node, from earlier runs.
type Forecast struct {
	// Seconds sums the times of the instances that would run or be restored.
	Seconds float64
	// Bytes is how much the cache would grow.
	Bytes int64
	// Unknown counts those of a kind that has never run with this cache.
	Unknown int
}

// Forecast estimates what is pending of a node.
func (o *Outcome) Forecast(node *Node) (f Forecast) {
	s := o.run.layout.byNode[node]
	each := s.usage(o.run).before
	for _, g := range s.groups {
		for _, inst := range o.run.state(g).instances {
			count := 1.0
			switch {
			case inst.Status == Restored:
				f.Seconds += inst.Seconds
				continue
			case inst.Status != Pending || inst.PassedOn:
				continue
			case each.PerGroup == 0 && inst.Needs.Time == 0:
				f.Unknown++
			case inst.group.lost == inst:
				count = each.PerGroup
			}
			if f.Bytes += int64(count * each.Bytes); inst.Needs.Time > 0 {
				f.Seconds += inst.Needs.Time.Seconds()
			} else {
				f.Seconds += count * each.Seconds
			}
		}
	}
	return f
}
