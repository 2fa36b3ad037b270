package engine

import (
	"errors"
	"reflect"
	"slices"

	"github.com/gyrus/gyrus/engine/internal/codec"
)

// passOnKind stands for the kind in the key of an instance that is skipped,
// so that its arguments make no difference.
const passOnKind = "(skip)"

// skips applies Skip if all the dimensions that it reads are known.
func (n *Node) skips(coords Coords) (skipped, known bool, err error) {
	if n.Skip == nil || !coords.Has(n.SkipUses...) {
		return false, n.Skip == nil, nil
	}
	skipped, err = n.Skip(coords)
	return skipped, true, err
}

// mainInput is the index of the input that a skipped instance passes on, or -1.
func (n *Node) mainInput() int {
	return slices.IndexFunc(n.Inputs, func(input Input) bool { return input.Arg == "input" })
}

// checkSkip needs the node's types to be narrowed.
func (n *Node) checkSkip() error {
	const remedy = "Put the two ways side by side with merge, or leave instances out with `where`."
	at := n.mainInput()
	switch {
	case n.Skip == nil || n.Invalid:
		return nil
	case at < 0:
		return BadArg("skip", "it has no input to pass on").Fix(remedy)
	case n.Kind.Emits || len(n.Over) > 0:
		return BadArg("skip", "it changes the dimensions, so its input cannot stand in for its result").Fix(remedy)
	}
	if given := n.Inputs[at].From.Types().assignableTo(n.Kind.Arg("input").goType); !slices.ContainsFunc(given, func(t reflect.Type) bool { return !n.carries[0].lacks(t) }) {
		return BadArg("skip", "it turns %s into %s, so its input cannot stand in for its result", given, n.carries[0]).Fix(remedy)
	}
	return nil
}

// passOn describes the input as the instance's own result. It reads no payload.
func (r *run) passOn(inst *Instance, in ingredients) (record, error) {
	at := inst.Node.mainInput()
	input := inst.inputs[at][0]
	stored, ok := r.opts.Cache.Peek(input.Instance.Key)
	if !ok {
		return record{}, errors.New("its input has gone from the cache; run again")
	}
	return record{ingredients: in, Parts: []part{{Ports: []codec.Stored{input.stored(inst.Node.Inputs[at].From.Port)}}}, payloads: stored.Payloads}, nil
}

// Gives reports whether a result has a port. One that was passed on has only
// the main one.
func (r *Result) Gives(port int) bool { return port == 0 || !r.Instance.PassedOn }
