package engine

import (
	"iter"
	"runtime"
	"slices"
	"sync"
)

// dimensionsRead lists those that decide an instance's arguments.
func (n *Node) dimensionsRead() []string {
	names := union(nil, n.SkipUses...)
	for _, use := range n.Uses {
		names = union(names, use.Dimension)
	}
	return names
}

// inParallel does work for i from 0 to n-1, on all cores if that pays.
func inParallel(n int, work func(i int)) {
	const leastEach = 256
	workers := max(1, min(runtime.GOMAXPROCS(0), n/leastEach))
	var wg sync.WaitGroup
	for worker := range workers {
		wg.Go(func() {
			for i := worker * n / workers; i < (worker+1)*n/workers; i++ {
				work(i)
			}
		})
	}
	wg.Wait()
}

type binding struct {
	args    any
	partial bool
	err     error
}

// bindAhead yields groups in order. If asked to, it has made their structs, a
// batch at a time.
func bindAhead(groups []*group, bind bool) iter.Seq2[*group, binding] {
	const batchSize = 4096
	return func(yield func(*group, binding) bool) {
		for batch := range slices.Chunk(groups, batchSize) {
			bound := make([]binding, len(batch))
			if bind {
				inParallel(len(batch), func(i int) { bound[i].args, bound[i].partial, bound[i].err = batch[i].step.node.bind(batch[i].coords) })
			}
			for i, g := range batch {
				if !yield(g, bound[i]) {
					return
				}
			}
		}
	}
}

// checkInstances checks the arguments that depend on dimensions, once for each
// combination of those that they read. What an Expansion adds to the later
// ones is checked when they run.
func (s *step) checkInstances(problems *problemList) {
	uses := s.node.dimensionsRead()
	if len(uses) == 0 {
		return
	}
	var distinct []*group
	alike, index := make([]int, len(s.groups)), map[string]int{}
	for i, g := range s.groups {
		if alike[i] = -1; g.sound {
			continue
		}
		id := g.coords.only(uses).id()
		at, seen := index[id]
		if !seen {
			at, index[id], distinct = len(distinct), len(distinct), append(distinct, g)
		}
		alike[i] = at
	}
	errs := make([]error, len(distinct))
	inParallel(len(distinct), func(i int) { _, _, errs[i] = distinct[i].bind(distinct[i].coords) })
	for i, g := range s.groups {
		if alike[i] >= 0 {
			problems.add(s.node, g.coords, errs[alike[i]])
		}
	}
}
