package engine

import (
	"slices"

	"github.com/gyrus/gyrus/cache"
	"github.com/gyrus/gyrus/engine/internal/codec"
)

// Within reports whether the dimensions that c shares with a place have its values.
func (c Coords) Within(place Coords) bool { return c.agrees(place) }

// Narrow drops all that the instances of a node at a place do not need. The place
// may leave dimensions out. Folds are not known yet, so pass admit to the run as
// Options.Admit.
func (l *Layout) Narrow(node *Node, place Coords) (admit func(*Instance) (bool, error), err error) {
	target := l.byNode[node]
	for _, coord := range place {
		if target.dims.index(coord.Name) < 0 {
			return nil, Errorf("%s has no dimension %q", node.Name, coord.Name).Fix("%s", Suggest(coord.Name, target.dims.names()))
		}
		var values []string
		for _, g := range target.groups {
			if value, known := g.coords.Get(coord.Name); known {
				values = union(values, value)
			}
		}
		if len(values) > 0 && !slices.Contains(values, coord.Value) {
			return nil, Errorf("%s has no %s %q", node.Name, coord.Name, coord.Value).Fix("%s", Suggest(coord.Value, values))
		}
	}
	needed := map[*group]bool{}
	for _, g := range target.groups {
		if g.coords.agrees(place) {
			needed[g] = true
		}
	}
	if len(needed) == 0 {
		return nil, Errorf("%s has no instance %s", node.Name, place).Fix("It has, for example, %s.", target.groups[0].coords)
	}
	gathered := map[*Node][]string{} // the dimensions that some node below needs whole
	for _, s := range slices.Backward(l.steps) {
		s.groups = slices.DeleteFunc(s.groups, func(g *group) bool { return !needed[g] })
		for _, g := range s.groups {
			for _, source := range slices.Concat(g.sources...) {
				needed[source] = true
			}
		}
		for _, input := range s.inputs {
			gathered[input.node] = union(gathered[input.node], slices.Concat(gathered[s.node], s.node.Over)...)
		}
	}
	return func(inst *Instance) (bool, error) { return inst.Coords.without(gathered[inst.Node]).agrees(place), nil }, nil
}

// Whole gives the result of a finished instance, or nil if it has none, or Parts.
func (i *Instance) Whole() *Result {
	if len(i.parts) == 0 || i.Node.Kind.Emits {
		return nil
	}
	return &Result{Coords: i.Coords, Instance: i}
}

// Glance is Outcome.View for a reader that can do without: it fails where View would
// compute something again. Within Observer.Finished, a new result is always at hand.
func (r *Result) Glance(store *cache.Cache, port int, use func(value any) error) error {
	session := codec.NewSession(store)
	defer session.Close()
	return guard(func() error {
		value, err := session.Read(r.stored(port).Root)
		if err != nil {
			return err
		}
		return use(value)
	})
}
