package engine

import (
	"slices"
)

// MaxInstances bounds the instances of a run, so that a slip in a sweep is
// refused before it takes the machine's memory.
const MaxInstances = 1_000_000

func tooManyInstances(arg string) error {
	return BadArg(arg, "the workflow would have more than %d instances", MaxInstances).Fix("Sweep fewer values, or keep some with `where`.")
}

// located is something with a place: a group, or one result of an instance.
type located interface{ place() Coords }

// match is what one instance receives: for each input of its node, the one
// item, or the several that it gathers.
type match[T located] struct {
	coords Coords
	items  [][]T
}

// join pairs up the items of a node's inputs on the dimensions they share.
// It serves twice: on groups before the run, and on results as they appear.
func join[T located](node *Node, inputs [][]T) ([]match[T], error) {
	matches := []match[T]{{items: make([][]T, len(inputs))}}
	var branches []match[T]
	for i, items := range inputs {
		input := node.Inputs[i]
		side, err := bundle(node, i, items)
		switch {
		case err != nil:
		case node.Kind.Arg(input.Arg).Branches:
			branches = append(branches, side...)
			matches = branches
		case i == 0:
			matches = side
		default:
			matches, err = pair(node, i, matches, side)
		}
		if err != nil {
			return nil, err
		}
	}
	return matches, nil
}

// bundle applies `where` and `over` to the items of input i.
func bundle[T located](node *Node, i int, items []T) (side []match[T], err error) {
	byPlace := map[string]int{}
	for _, item := range items {
		// Filtering before the join lets `where` excuse a missing partner.
		if keep, err := node.keeps(item.place()); err != nil {
			return nil, err
		} else if !keep {
			continue
		}
		coords := item.place().without(node.Over)
		at, seen := byPlace[coords.id()]
		if !seen {
			at, byPlace[coords.id()] = len(side), len(side)
			side = append(side, match[T]{coords, make([][]T, len(node.Inputs))})
		}
		side[at].items[i] = append(side[at].items[i], item)
	}
	return side, nil
}

// pair joins input i to the inputs before it.
func pair[T located](node *Node, i int, left, right []match[T]) (joined []match[T], err error) {
	if len(left) == 0 || len(right) == 0 {
		return nil, nil
	}
	shared := left[0].coords.only(right[0].coords.names()).names()
	partners := map[string][]match[T]{}
	for _, r := range right {
		id := r.coords.only(shared).id()
		partners[id] = append(partners[id], r)
	}
	used, total := map[string]bool{}, 0
	for _, l := range left {
		id := l.coords.only(shared).id()
		if used[id] = true; len(partners[id]) == 0 {
			return nil, noPartner(node, 0, i, l.coords, shared)
		}
		if total += len(partners[id]); total > MaxInstances {
			return nil, tooManyInstances(node.Inputs[i].Arg)
		}
	}
	for _, r := range right {
		if !used[r.coords.only(shared).id()] {
			return nil, noPartner(node, i, 0, r.coords, shared)
		}
	}
	for _, l := range left {
		for _, r := range partners[l.coords.only(shared).id()] {
			items := slices.Clone(l.items)
			items[i] = r.items[i]
			joined = append(joined, match[T]{l.coords.with(r.coords...), items})
		}
	}
	return joined, nil
}

func noPartner(node *Node, has, lacks int, coords Coords, shared []string) error {
	return BadArg(node.Inputs[max(has, lacks)].Arg, "%s%s has no partner: %s has no instance %s",
		node.Inputs[has].From, coords, node.Inputs[lacks].From, coords.only(shared)).
		Fix("Add what is missing, or leave it out with `where` on %s.", node.Name)
}

// keeps applies `where` if all the dimensions that it reads are known.
func (n *Node) keeps(coords Coords) (bool, error) {
	if n.Where == nil || !coords.Has(n.WhereUses...) {
		return true, nil
	}
	return n.Where(coords)
}
