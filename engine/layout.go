package engine

import (
	"context"
	"slices"
	"sync/atomic"
)

// Layout is a graph with all that is known of its instances before it runs.
type Layout struct {
	id     string
	steps  []*step // inputs first
	byNode map[*Node]*step
	size   int // groups so far
}

// step is a node within a layout.
type step struct {
	node      *Node
	index     int // in the layout
	target    bool
	portsRead []int      // by other nodes
	sampled   bool       // by Preview
	inputs    []*step    // parallel to node.Inputs
	dims      dimensions // of its results
	// added names the dimension of a kind with Parts or a Branch.
	added  string
	groups []*group
	usual  atomic.Pointer[map[string]string] // the arguments of some instance
}

// group stands for the instances of a node that differ only in late
// dimensions; without those, for one instance. Groups let each subject's
// folds unfold as soon as its own split has run.
type group struct {
	step    *step
	index   int // in the layout
	coords  Coords
	sources [][]*group // parallel to node.Inputs
	apply   func(args any)
	// sound is true once its arguments are known to pass their checks.
	sound bool
}

func (g *group) place() Coords { return g.coords }

// bind makes the kind's struct for an instance of the group and checks it.
func (g *group) bind(each Coords) (args any, partial bool, err error) {
	// The arguments of an instance that is skipped need not make sense.
	skipped, known, err := g.step.node.skips(each)
	if err != nil || skipped {
		return g.step.node.Arguments(), true, err
	}
	if args, partial, err = g.step.node.bind(each); err != nil || partial || !known {
		partial = partial || !known
		return args, partial, err
	}
	return args, false, g.narrow(args)
}

// narrow applies the group's Expansion to the kind's struct, and checks it.
func (g *group) narrow(args any) error {
	return guard(func() error {
		if g.apply != nil {
			g.apply(args)
		}
		if checker, ok := args.(Checker); ok {
			return checker.Check()
		}
		return nil
	})
}

// Expand finds the instances of the nodes that the targets need, and all the
// mistakes that show without opening a data file. A layout that comes with
// problems can be previewed, but not run.
func Expand(ctx context.Context, graph *Graph) (*Layout, []Problem) {
	layout := &Layout{id: graph.ID, byNode: map[*Node]*step{}}
	var problems problemList
	for _, node := range graph.Needed() {
		if node.Kind.CheckGraph != nil {
			problems.add(node, nil, guard(func() error { return node.Kind.CheckGraph(node) }))
		}
		s := &step{node: node, index: len(layout.steps), target: slices.Contains(graph.Targets, node)}
		for _, input := range node.Inputs {
			s.inputs = append(s.inputs, layout.byNode[input.From.Node])
		}
		// Arguments that are the same for all instances are checked once,
		// and even when an input is broken.
		_, _, err := (&group{step: s}).bind(nil)
		broken := node.Invalid || slices.Contains(s.inputs, nil)
		if err == nil && !broken {
			err = layout.expand(ctx, s)
		}
		if problems.add(node, nil, err); err != nil || broken {
			continue
		}
		s.checkInstances(&problems)
		for i, input := range s.inputs {
			input.portsRead = append(input.portsRead, node.Inputs[i].From.Port)
		}
		layout.steps, layout.byNode[node] = append(layout.steps, s), s
		for _, g := range s.groups {
			g.index, layout.size = layout.size, layout.size+1
		}
	}
	return layout, problems.list
}

// Dimensions names the dimensions of a node's results.
func (l *Layout) Dimensions(node *Node) []string {
	if s := l.byNode[node]; s != nil {
		return s.dims.names()
	}
	return nil
}

func (l *Layout) expand(ctx context.Context, s *step) error {
	if err := s.inherit(); err != nil {
		return err
	}
	sources := make([][]*group, len(s.inputs))
	for i, input := range s.inputs {
		sources[i] = input.groups
	}
	matches, err := join(s.node, sources)
	if err != nil {
		return err
	}
	for _, m := range matches {
		s.groups = append(s.groups, &group{step: s, coords: m.coords, sources: m.items})
	}
	room := MaxInstances - l.size
	if err := s.addOwnDimensions(ctx, room); err != nil {
		return err
	}
	if len(s.groups) > room {
		return tooManyInstances("")
	}
	if err := s.checkUses(); err != nil {
		return err
	}
	return s.filter()
}

// filter applies `where` and puts the groups in order.
func (s *step) filter() error {
	kept, names := s.groups[:0], s.dims.names()
	for _, g := range s.groups {
		if keep, err := s.node.keeps(g.coords); err != nil {
			return err
		} else if keep {
			g.coords = g.coords.only(names)
			kept = append(kept, g)
		}
	}
	if len(kept) == 0 {
		example := ""
		if len(s.groups) > 0 {
			example = ", such as " + s.groups[0].coords.String()
		} else if len(s.inputs) > 0 {
			example = ", such as " + s.inputs[0].groups[0].coords.String()
		}
		return BadArg("where", "where keeps none of the instances%s", example).
			Fix("Check the values that it names; letter case counts.")
	}
	s.groups = kept
	sortStable(kept, func(a, b *group) int { return s.dims.compare(a.coords, b.coords) })
	return nil
}

// sortStable spares the work for a list that is in order, as most are.
func sortStable[T any](list []T, compare func(a, b T) int) {
	if !slices.IsSortedFunc(list, compare) {
		slices.SortStableFunc(list, compare)
	}
}
