package view

import (
	"context"
	"fmt"
	"os"
	"slices"
	"sync"
	"time"

	"github.com/gyrus/gyrus/dsl"
	"github.com/gyrus/gyrus/engine"
)

// pollInterval is how often the files are looked at. Asking works where
// notifications do not, as on a cluster's file system.
const pollInterval = 200 * time.Millisecond

// state is what the page shows besides a result.
type state struct {
	Version int
	Title   string
	Running bool
	// Stale is true if the nodes are those of an earlier text, since this one has errors.
	Stale    bool
	Problems []Problem
	Nodes    []*Node
	Graph    string
}

// session runs the workflow whenever its files change.
type session struct {
	workflow string
	command  []string

	mu sync.Mutex
	state
	files []string
	// changed is closed, and replaced, at every change of the state.
	changed chan struct{}
}

func (s *session) update(change func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	change()
	s.Version++
	close(s.changed)
	s.changed = make(chan struct{})
}

func (s *session) node(name string) *Node {
	if at := slices.IndexFunc(s.Nodes, func(n *Node) bool { return n.Name == name }); at >= 0 {
		return s.Nodes[at]
	}
	return nil
}

// stamps describes the workflow's files, and those that the last run has read.
func (s *session) stamps() map[string]string {
	files, _ := dsl.Files(s.workflow, false) // the run reports a workflow that has gone
	s.mu.Lock()
	files = append(files, s.files...)
	s.mu.Unlock()
	stamps := map[string]string{}
	for _, file := range files {
		stamps[file] = "absent"
		if info, err := os.Stat(file); err == nil {
			stamps[file] = fmt.Sprint(info.Size(), info.ModTime().UnixNano())
		}
	}
	return stamps
}

// watch returns once ctx is done and the last run has ended.
func (s *session) watch(ctx context.Context) {
	for ctx.Err() == nil {
		seen := s.stamps()
		running, stop := context.WithCancel(ctx)
		var run sync.WaitGroup
		run.Go(func() { s.run(running) })
		for changed := false; !changed && ctx.Err() == nil; {
			time.Sleep(pollInterval)
			own, _ := dsl.Files(s.workflow, false)
			for file, stamp := range s.stamps() {
				// That the run has named a module's file is no change; a new file of the workflow is.
				before, known := seen[file]
				changed, seen[file] = changed || known && before != stamp || !known && slices.Contains(own, file), stamp
			}
		}
		stop()
		run.Wait()
	}
}

func (s *session) run(ctx context.Context) {
	s.update(func() { s.Running, s.Problems = true, nil })
	err := do(ctx, s.command, Job{}, func(event Event) { s.update(func() { s.take(event) }) })
	s.update(func() {
		for _, node := range s.Nodes {
			node.Running = 0
		}
		if s.Running = ctx.Err() != nil; err != nil && ctx.Err() == nil {
			s.Problems = append(s.Problems, Problem{Summary: err.Error()})
		}
	})
}

func (s *session) take(event Event) {
	s.Problems = append(s.Problems, event.Problems...)
	if event.Title != "" {
		s.Title, s.Stale = event.Title, event.Nodes == nil
		// A text with errors may not get as far as its modules.
		s.files = slices.Compact(slices.Sorted(slices.Values(append(event.Files, s.files...))))
	}
	if event.Nodes != nil {
		s.Nodes = event.Nodes
	}
	node := s.node(event.Node)
	switch {
	case node == nil:
	case event.Parts != nil:
		node.instances = event.Parts
	case event.Instances == nil:
		node.Running++
	}
	for _, inst := range event.Instances {
		node.add(inst)
	}
}

func (n *Node) add(inst Instance) {
	if n.instances = append(n.instances, inst); inst.Computed {
		n.Running--
	}
	if slices.ContainsFunc(inst.Notes, func(note engine.Note) bool { return note.Topic == engine.Warning }) {
		n.Warnings++
	}
	switch inst.Status {
	case engine.Ran:
		n.counts.Ran++
	case engine.Failed:
		n.counts.Failed++
	case engine.Skipped:
		n.counts.Skipped++
	default:
		n.counts.Cached++
	}
}
