package engine

import (
	"errors"
	"iter"
	"slices"
	"strings"

	"github.com/gyrus/gyrus/cache"
	"github.com/gyrus/gyrus/engine/memory"
)

// exclusion is a member that a gather went on without.
type exclusion struct {
	member *Instance
	over   []string
}

// covers reports whether a place is the excluded one, or a part of it.
func (e exclusion) covers(coords Coords) bool {
	return coords.agrees(e.member.Coords) && slices.ContainsFunc(e.over, func(name string) bool { return coords.Has(name) && e.member.Coords.Has(name) })
}

// exclusions finds those that cover a place without trying them all.
type exclusions map[Coord][]exclusion

func (o *Outcome) exclusions() exclusions {
	all, seen := exclusions{}, map[[2]any]bool{}
	for inst := range o.all() {
		for _, member := range inst.without {
			if pair := [2]any{member, inst.Node}; inst.Status.Done() && !seen[pair] {
				seen[pair] = true
				for _, coord := range member.Coords.only(inst.Node.Over) {
					all[coord] = append(all[coord], exclusion{member, inst.Node.Over})
				}
			}
		}
	}
	return all
}

func (all exclusions) cover(coords Coords) bool {
	return slices.ContainsFunc(coords, func(coord Coord) bool {
		return slices.ContainsFunc(all[coord], func(e exclusion) bool { return e.covers(coords) })
	})
}

// all yields every instance, inputs first.
func (o *Outcome) all() iter.Seq[*Instance] {
	return func(yield func(*Instance) bool) {
		for _, s := range o.run.layout.steps {
			for _, g := range s.groups {
				for _, inst := range o.run.state(g).instances {
					if !yield(inst) {
						return
					}
				}
			}
		}
	}
}

// Excused reports whether instances have failed, and AllowMissing covers them
// all: each fault lies in the data, a gather went on without it, and the
// targets lack nothing but the places that were left out.
func (o *Outcome) Excused() bool {
	excluded := o.exclusions()
	for inst := range o.all() {
		switch {
		case inst.Err != nil && (inst.Status != Failed || !liesInData(inst.Err) || !excluded.cover(inst.Coords)):
			return false
		case !inst.Status.Done() && inst.group.step.target && !excluded.cover(inst.Coords):
			return false
		}
	}
	return len(excluded) > 0
}

// liesInData is false of a failure that another machine or another try might
// not have: a study's sample must not depend on that unnoticed.
func liesInData(err error) bool {
	_, short := errors.AsType[*memory.Shortage](err)
	known, _ := errors.AsType[*Error](err)
	_, unrestored := errors.AsType[*restoreError](err)
	return !short && !unrestored && !errors.Is(err, cache.ErrCannotWrite) && !strings.HasPrefix(err.Error(), internalError) &&
		(known == nil || known.Arg != "resources")
}

// Used gives a test of whether a target's result rests on an instance. What
// only describes a place that was left out does not count.
func (o *Outcome) Used() func(*Instance) bool {
	excluded := o.exclusions()
	var use func(inst *Instance)
	use = func(inst *Instance) {
		if inst.used {
			return
		}
		inst.used = true
		for _, results := range inst.inputs {
			for _, result := range results {
				use(result.Instance)
			}
		}
	}
	for inst := range o.all() {
		if inst.Status.Done() && inst.group.step.target && !excluded.cover(inst.Coords) {
			use(inst)
		}
	}
	return func(inst *Instance) bool { return inst.used }
}
