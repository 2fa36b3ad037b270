package engine

import (
	"context"
	"errors"

	"github.com/gyrus/gyrus/cache"
	"github.com/gyrus/gyrus/engine/internal/codec"
)

// Outcome is a finished run.
type Outcome struct{ run *run }

// Nodes lists the nodes of the run, inputs first.
func (o *Outcome) Nodes() []*Node {
	nodes := make([]*Node, len(o.run.layout.steps))
	for i, s := range o.run.layout.steps {
		nodes[i] = s.node
	}
	return nodes
}

// Dimensions names the dimensions of a node's results.
func (o *Outcome) Dimensions(node *Node) []string { return o.run.layout.Dimensions(node) }

// Swept names those of the dimensions whose values the workflow lists.
func (o *Outcome) Swept(node *Node) (names []string) {
	for _, dim := range o.run.layout.byNode[node].dims {
		if dim.rank != nil {
			names = append(names, dim.name)
		}
	}
	return names
}

// Instances lists a node's instances in the order of its dimensions.
func (o *Outcome) Instances(node *Node) (instances []*Instance) {
	s := o.run.layout.byNode[node]
	for _, g := range s.groups {
		instances = append(instances, o.run.state(g).instances...)
	}
	sortStable(instances, func(a, b *Instance) int { return s.dims.compare(a.Coords, b.Coords) })
	return instances
}

// Results lists the results that a node has, in the order of its dimensions.
func (o *Outcome) Results(node *Node) (results []*Result) {
	s := o.run.layout.byNode[node]
	for _, g := range s.groups {
		for _, result := range o.run.state(g).results {
			if result.Instance.Status.Done() {
				results = append(results, result)
			}
		}
	}
	sortStable(results, func(a, b *Result) int { return s.dims.compare(a.Coords, b.Coords) })
	return results
}

// Use loads a port of a result. The value is valid only during the call.
func (o *Outcome) Use(ctx context.Context, result *Result, port int, use func(value any) error) error {
	return o.View(ctx, result, port, func(value any) error { return use(compact(value)) })
}

// View is Use for a reader that takes a [Compacter] as it is stored.
func (o *Outcome) View(ctx context.Context, result *Result, port int, use func(value any) error) error {
	session := codec.NewSession(o.run.opts.Cache)
	defer session.Close()
	return guard(func() error {
		value, err := o.run.read(ctx, session, result, port)
		if err != nil {
			return err
		}
		return use(value)
	})
}

// Failures lists the root causes, merging those that read the same.
func (o *Outcome) Failures() []Problem {
	var problems problemList
	for _, node := range o.Nodes() {
		for _, inst := range o.Instances(node) {
			problems.add(node, inst.Coords, inst.Err)
		}
	}
	return problems.list
}

// Trim brings the cache within Options.CacheSize, once the results have been
// read. A run that failed for want of room removes nothing more.
func (o *Outcome) Trim() error {
	opts := o.run.opts
	if opts.CacheSize == 0 {
		return nil
	}
	for inst := range o.all() {
		if errors.Is(inst.Err, cache.ErrCannotWrite) {
			return nil
		}
	}
	opts.Cache.Limit(opts.CacheSize, worthOf) // a plan has set none
	return opts.Cache.Trim()
}
