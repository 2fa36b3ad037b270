package engine

import "slices"

// lifetime says how long an instance holds the payloads that were not kept:
// until all that read it have let go. A reader lets go when it is settled, or,
// if it is cached without its payloads and may have to be restored, when its
// own readers have. All fields but lacks are under the scheduler's lock once
// the instance is settled.
type lifetime struct {
	holds   []func()
	readers int32
	// lacks is true if some payload was neither kept nor held.
	lacks        bool
	letGo, spent bool
}

// takeHold retains those of a result's payloads that are only held.
func (r *run) takeHold(inst *Instance) (holds []func(), lacks bool) {
	for _, ref := range inst.payloads {
		if release := r.opts.Cache.Retain(ref); release != nil {
			holds = append(holds, release)
		} else if !lacks {
			lacks = !r.opts.Cache.Has(ref)
		}
	}
	return holds, lacks
}

// holdAgain keeps restored payloads for the readers that are still to come, and
// reports whether there are any.
func (r *run) holdAgain(inst *Instance) (held bool) {
	holds, lacks := r.takeHold(inst)
	r.mu.Lock()
	defer r.mu.Unlock()
	if inst.holds = append(inst.holds, holds...); inst.spent {
		inst.releaseHolds()
	} else if !lacks {
		inst.letGoOfInputs()
	}
	return !inst.spent
}

func (i *Instance) releaseHolds() {
	for _, release := range i.holds {
		release()
	}
	i.holds = nil
}

func (i *Instance) letGoOfInputs() {
	if i.letGo {
		return
	}
	i.letGo = true
	for _, results := range i.inputs {
		for _, result := range results {
			result.Instance.readers--
			result.Instance.spendIfUnread()
		}
	}
}

func (i *Instance) spendIfUnread() {
	if !i.settled || i.spent || i.readers > 0 || i.group.unopened > 0 {
		return
	}
	// A target is read after the run. One that lacks payloads is restored then.
	if !i.group.step.target {
		i.releaseHolds()
	} else if i.lacks {
		return
	}
	i.spent = true
	i.letGoOfInputs()
}

// hurry puts first the work that a group still waits for. A depth-first walk
// would finish a whole sweep on one run before it loads the next, and hold
// every variant for the step that gathers the runs.
func (r *run) hurry(g *groupRun) {
	if g.urgent || g.unfolded && g.unsettled == 0 {
		return
	}
	g.urgent = true
	for _, inst := range slices.Backward(g.instances) {
		if inst.waiting == 0 && !inst.taken {
			r.urgent = append(r.urgent, inst)
		}
	}
	for _, sources := range slices.Backward(g.sources) {
		for _, source := range slices.Backward(sources) {
			r.hurry(r.state(source))
		}
	}
}

// hurryJoins hurries the groups that an instance holds its payloads for, where
// they wait for others as well.
func (r *run) hurryJoins(inst *Instance) {
	for _, dependent := range inst.group.dependents {
		if len(dependent.step.groups) > 1 && (len(dependent.sources) > 1 || len(dependent.sources[0]) > 1) {
			r.hurry(dependent)
		}
	}
}
