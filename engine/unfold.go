package engine

import (
	"errors"
)

// groupRun is the state of a group within one run.
type groupRun struct {
	*group
	dependents       []*groupRun
	waiting          int // source groups whose results are not listed yet
	unopened         int // dependents that are not unfolded yet
	unfolded, urgent bool
	instances        []*Instance
	unsettled        int
	results          []*Result
	// lost is the instance that keeps the results from ever being listed.
	lost *Instance
}

// listParts turns the Parts that a group has given into results.
func (g *groupRun) listParts() {
	for _, inst := range g.instances {
		if !inst.Status.Done() {
			g.lost = inst
			return
		}
		for i, p := range inst.parts {
			coords := inst.Coords.with(Coord{g.step.added, p.Name})
			if keep, err := g.step.node.keeps(coords); err != nil {
				inst.Status, inst.Err, g.lost = Failed, err, inst
				return
			} else if keep {
				g.results = append(g.results, &Result{coords, inst, i})
			}
		}
	}
}

// publish tells the groups below that g's results are listed.
func (r *run) publish(g *groupRun) {
	for _, dependent := range g.dependents {
		if dependent.waiting--; dependent.waiting == 0 {
			r.unfold(dependent)
		}
	}
}

// unfold makes the instances of a group whose sources have listed their results.
func (r *run) unfold(g *groupRun) {
	node := g.step.node
	matches, excluded, standIn := r.matchResults(g)
	if r.total += len(matches); standIn == nil && r.total > MaxInstances {
		standIn = &Instance{Status: Failed, Err: tooManyInstances("")}
	}
	if standIn != nil {
		standIn.Node, standIn.Coords, standIn.group = node, g.coords, g
		g.lost, g.instances, r.fresh = standIn, []*Instance{standIn}, append(r.fresh, standIn)
		matches = nil
	}
	var names []string
	for _, lost := range excluded {
		names = append(names, lost.String())
	}
	for _, m := range matches {
		inst := &Instance{Node: node, Coords: m.coords, Excluded: names, without: excluded, group: g, inputs: m.items}
		if inst.PassedOn, _, inst.Err = node.skips(m.coords); inst.Err != nil {
			inst.Status = Failed
		} else if at := node.mainInput(); inst.PassedOn {
			inst.inputs = make([][]*Result, len(m.items))
			inst.inputs[at] = m.items[at]
		}
		for _, results := range inst.inputs {
			for _, result := range results {
				producer := result.Instance
				if producer.readers++; !producer.settled {
					inst.waiting++
					producer.dependents = append(producer.dependents, inst)
				}
			}
		}
		if g.instances = append(g.instances, inst); inst.waiting == 0 {
			r.fresh = append(r.fresh, inst)
		}
		if !node.Kind.Emits {
			g.results = append(g.results, &Result{Coords: inst.Coords, Instance: inst})
		}
	}
	g.unsettled, g.unfolded = len(g.instances), true
	g.step.usage(r).groups.Add(1)
	g.step.usage(r).instances.Add(int64(len(g.instances)))
	for _, sources := range g.sources {
		for _, source := range sources {
			above := r.state(source)
			if above.unopened--; above.unopened == 0 {
				for _, inst := range above.instances {
					inst.spendIfUnread()
				}
			}
		}
	}
	r.opts.Observer.Added(node, len(g.instances))
	if !node.Kind.Emits || len(matches) == 0 {
		r.publish(g)
	}
}

// matchResults joins the results of a group's sources. If they cannot be
// known, it returns one instance that stands in for all and says why.
func (r *run) matchResults(g *groupRun) (matches []match[*Result], excluded []*Instance, standIn *Instance) {
	node := g.step.node
	inputs := make([][]*Result, len(g.sources))
	for i, sources := range g.sources {
		for _, source := range sources {
			switch lost := r.state(source).lost; {
			case lost == nil:
				for _, result := range r.state(source).results {
					if result.Coords.agrees(g.coords) && result.Gives(node.Inputs[i].From.Port) {
						inputs[i] = append(inputs[i], result)
					}
				}
			case lost.Status == Pending:
				return nil, nil, &Instance{Status: Pending, Reason: "after " + lost.Node.Name}
			case node.mayLose(i):
				excluded = append(excluded, lost)
			default:
				return nil, nil, &Instance{Status: Skipped}
			}
		}
		if len(inputs[i]) == 0 && len(excluded) > 0 {
			return nil, nil, &Instance{Status: Skipped}
		}
		sortStable(inputs[i], func(a, b *Result) int { return g.step.inputs[i].dims.compare(a.Coords, b.Coords) })
	}
	all, err := join(node, inputs)
	names := g.step.dims.names()
	for _, m := range all {
		m.coords = g.coords.with(m.coords...).only(names)
		keep, whereErr := node.keeps(m.coords)
		if err = errors.Join(err, whereErr); keep {
			matches = append(matches, m)
		}
	}
	if err != nil {
		return nil, nil, &Instance{Status: Failed, Err: err}
	}
	return matches, excluded, nil
}

// mayLose reports whether input i can do without some of its members.
func (n *Node) mayLose(i int) bool { return n.AllowMissing && n.Kind.Arg(n.Inputs[i].Arg).Gathers }
