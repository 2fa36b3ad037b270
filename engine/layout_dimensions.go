package engine

import (
	"context"
	"errors"
	"reflect"
	"slices"
)

// inherit gives the step the dimensions of its inputs, less those gathered.
func (s *step) inherit() error {
	var gathered []string
	for i, input := range s.inputs {
		wire := s.node.Inputs[i]
		arg := s.node.Kind.Arg(wire.Arg)
		if arg.Branches && !sameDimensions(input.dims, s.inputs[0].dims) {
			return BadArg(arg.Name, "the branches have different dimensions: %s has %s, and %s has %s",
				s.node.Inputs[0].From, describeDimensions(s.inputs[0].dims), wire.From, describeDimensions(input.dims)).
				Fix("Gather the extra dimensions with `over` first, or give every branch the same ones.")
		}
		for _, dim := range input.dims {
			at := s.dims.index(dim.name)
			switch over := slices.Contains(s.node.Over, dim.name); {
			case over && !arg.Gathers:
				return BadArg("over", "%s has the dimension %q, but %s takes one instance at a time", wire.From, dim.name, arg.Name).
					Fix("Gather %q before this node.", dim.name)
			case over:
				gathered = append(gathered, dim.name)
			case at < 0:
				s.dims = append(s.dims, dim)
			case !dim.late && s.dims[at].late:
				s.dims[at] = dim
			}
		}
	}
	for _, name := range s.node.Over {
		if !slices.Contains(gathered, name) {
			return BadArg("over", "the input has no dimension %q", name).Fix("%s", Suggest(name, s.dims.names()))
		}
	}
	return nil
}

func sameDimensions(a, b dimensions) bool {
	return len(a) == len(b) && !slices.ContainsFunc(a, func(dim dimension) bool {
		at := b.index(dim.name)
		return at < 0 || b[at].late != dim.late
	})
}

func describeDimensions(dims dimensions) string {
	if len(dims) == 0 {
		return "none"
	}
	return QuoteAll(dims.names())
}

func (s *step) addDimension(arg string, dim dimension) error {
	if dim.name == "" {
		return BadArg(arg, "the new dimension has no name").Fix("Give it one that does not depend on `each`.")
	}
	if s.dims.index(dim.name) >= 0 || slices.Contains(s.node.Over, dim.name) {
		return BadArg(arg, "the input already has a dimension %q", dim.name).Fix("Give the new one another name with `%s`.", arg)
	}
	s.dims = append(s.dims, dim)
	return nil
}

func (s *step) addOwnDimensions(ctx context.Context, room int) error {
	branches := len(s.inputs) > 0 && s.node.Kind.Arg(s.node.Inputs[0].Arg).Branches
	if branches || s.node.Kind.Emits {
		s.added = reflect.ValueOf(s.node.Arguments()).Elem().FieldByIndex(s.node.Kind.Arg("dimension").index).String()
	}
	if branches {
		rank := map[string]int{}
		for i, input := range s.node.Inputs {
			rank[input.Branch] = i
		}
		if err := s.addDimension("dimension", dimension{name: s.added, rank: rank}); err != nil {
			return err
		}
		for _, g := range s.groups {
			from := slices.IndexFunc(g.sources, func(groups []*group) bool { return groups != nil })
			g.coords = g.coords.with(Coord{s.added, s.node.Inputs[from].Branch})
		}
	}
	if err := s.sweep(room); err != nil {
		return err
	}
	if err := s.discover(ctx, room); err != nil || !s.node.Kind.Emits {
		return err
	}
	return s.addDimension("dimension", dimension{name: s.added, late: true})
}

func (s *step) sweep(room int) error {
	total := len(s.groups)
	for _, sweep := range s.node.Sweep {
		if total *= len(sweep.Values); total > room {
			return tooManyInstances("sweep")
		}
	}
	for _, sweep := range s.node.Sweep {
		rank := map[string]int{}
		for i, value := range sweep.Values {
			rank[value] = i
		}
		if err := s.addDimension("sweep", dimension{name: sweep.Name, rank: rank}); err != nil {
			return err
		}
		swept := make([]*group, 0, len(s.groups)*len(sweep.Values))
		for _, g := range s.groups {
			for _, value := range sweep.Values {
				swept = append(swept, &group{step: s, coords: g.coords.with(Coord{sweep.Name, value}), sources: g.sources})
			}
		}
		s.groups = swept
	}
	return nil
}

// discover asks an Expander for its instances.
func (s *step) discover(ctx context.Context, room int) error {
	if _, expands := reflect.New(s.node.Kind.goType).Interface().(Expander); !expands {
		return nil
	}
	var found []*group
	known := map[string][]Expansion{} // by the dimensions that the arguments read
	uses := s.node.dimensionsRead()
	repeats := len(s.groups) > 0 && len(uses) < len(s.groups[0].coords)
	for g, bound := range bindAhead(s.groups, !repeats) {
		var id string
		if repeats {
			id = g.coords.only(uses).id()
		}
		expansions, seen := known[id]
		if !seen {
			if bound.args == nil {
				bound.args, bound.partial, bound.err = s.node.bind(g.coords)
			}
			if bound.err == nil {
				bound.err = guard(func() (err error) { expansions, err = bound.args.(Expander).Expand(ctx); return err })
			}
			if bound.err != nil {
				return bound.err
			} else if repeats {
				known[id] = expansions
			}
		}
		if len(found)+len(expansions) > room {
			return tooManyInstances("")
		}
		before := len(found)
		for _, e := range expansions {
			if e.Coords.agrees(g.coords) {
				found = append(found, &group{step: s, coords: g.coords.with(e.Coords...), sources: g.sources, apply: e.Apply})
			}
		}
		if len(found) == before+1 && !seen && !bound.partial && s.node.Skip == nil {
			found[before].sound = found[before].narrow(bound.args) == nil // which spares binding it again
		}
		if len(found) > before || len(expansions) == 0 {
			continue
		}
		if wanted, err := s.node.keeps(g.coords); err != nil {
			return err
		} else if wanted {
			return Errorf("it finds nothing for %s, only for others such as %s", g.coords, expansions[0].Coords).Fix("Supply the file, or leave this instance out with `where`.")
		}
	}
	if s.groups = found; len(found) == 0 {
		return Errorf("it has no instance").Fix("Check its dimensions against those of its inputs.")
	}
	names := found[0].coords.names()
	for _, g := range found {
		if len(g.coords) != len(names) || !g.coords.Has(names...) {
			return Errorf("its instances %s and %s have different dimensions", found[0].coords, g.coords).Fix("Use one node for each.")
		}
	}
	for _, name := range names {
		if s.dims.index(name) < 0 {
			s.dims = append(s.dims, dimension{name: name})
		}
	}
	return nil
}

func (s *step) checkUses() error {
	var errs []error
	known := s.dims.names()
	for _, name := range s.node.WhereUses {
		if !slices.Contains(known, name) && !slices.Contains(s.node.Over, name) {
			errs = append(errs, unknownDimension("where", name, append(slices.Clone(known), s.node.Over...)))
		}
	}
	if len(errs) == 0 && slices.ContainsFunc(s.node.WhereUses, func(name string) bool { return !slices.Contains(known, name) }) &&
		!slices.ContainsFunc(s.inputs, func(input *step) bool {
			return !slices.ContainsFunc(s.node.WhereUses, func(name string) bool { return input.dims.index(name) < 0 })
		}) {
		errs = append(errs, BadArg("where", "where mixes a gathered dimension with one that the gathered input lacks").Fix("Filter each on its own node."))
	}
	if s.node.Kind.Emits {
		known = known[:len(known)-1]
	}
	for _, name := range s.node.SkipUses {
		if !slices.Contains(known, name) {
			errs = append(errs, unknownDimension("skip", name, known))
		}
	}
	for _, use := range s.node.Uses {
		if !slices.Contains(known, use.Dimension) {
			errs = append(errs, unknownDimension(use.Arg, use.Dimension, known))
		}
	}
	return errors.Join(errs...)
}

func unknownDimension(arg, name string, known []string) error {
	remedy := Suggest(name, known)
	if len(known) == 0 {
		remedy = "Dimensions come from {name} in a path, from `sweep`, and from the inputs."
	}
	return BadArg(arg, "each.%s is not a dimension of this node", name).Fix("%s", remedy)
}
