package engine

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/gyrus/gyrus/cache"
)

// A run leaves two notes that lead plan to the result to compare with: one by
// the instance's name, and one by its inputs, which survives renaming.
func (r *run) noteByName(inst *Instance) string {
	return "last\x00" + r.layout.id + "\x00" + inst.String()
}

func noteByInputs(in ingredients) string {
	in.Args = nil
	return "last\x00" + in.key().String()
}

func (r *run) remember(inst *Instance, in ingredients) {
	r.opts.Cache.SetNote(r.noteByName(inst), inst.Key[:])
	if len(in.Inputs)+len(in.Files) > 0 {
		r.opts.Cache.SetNote(noteByInputs(in), inst.Key[:])
	}
}

func (r *run) recall(note string) (before record, ok bool) {
	key, _ := r.opts.Cache.Note(note)
	if len(key) != len(cache.Key{}) {
		return before, false
	}
	result, ok := r.opts.Cache.Peek(cache.Key(key))
	return before, ok && json.Unmarshal(result.Meta, &before) == nil
}

// postpone leaves an instance pending. After names an input that has to run
// first, in which case now holds no input hashes.
func (r *run) postpone(inst *Instance, args any, now ingredients, after string) {
	before, ok := r.recall(r.noteByName(inst))
	if !ok && after == "" {
		before, ok = r.recall(noteByInputs(now))
	}
	inst.Status, inst.Reason = Pending, "not in the cache"
	inst.Needs = Resources{Memory: inst.estimateMemory(args), Time: time.Duration(before.Seconds * float64(time.Second))}
	if ok {
		inst.Reason = explain(inst, before, now, after)
	}
	if r.opts.Admit == nil && !inst.PassedOn {
		r.foreseeRestoring(inst)
	}
}

func explain(inst *Instance, before record, now ingredients, after string) string {
	if (before.Kind == passOnKind) != inst.PassedOn {
		return fmt.Sprintf("skip changed %t -> %t", !inst.PassedOn, inst.PassedOn)
	}
	reasons := changedArguments(before.ingredients, now, inst.Arguments())
	if before.Version != now.Version {
		reasons = append(reasons, fmt.Sprintf("%s changed from version %d to %d", now.Kind, before.Version, now.Version))
	}
	if !slices.Equal(before.Files, now.Files) {
		reasons = append(reasons, "a file's content changed")
	}
	if before.Permit != now.Permit || after == "" && !slices.Equal(before.Flags, now.Flags) && maps.Equal(before.Inputs, now.Inputs) {
		reasons = append(reasons, "allow_leakage changed here or above")
	}
	if after != "" {
		reasons = append(reasons, "after "+after)
	} else {
		for _, name := range union(slices.Sorted(maps.Keys(now.Inputs)), slices.Collect(maps.Keys(before.Inputs))...) {
			if before.Inputs[name] != now.Inputs[name] {
				reasons = append(reasons, name+" changed")
			}
		}
	}
	if len(reasons) == 0 {
		return "its cached result is damaged"
	}
	return strings.Join(reasons, ", ")
}
