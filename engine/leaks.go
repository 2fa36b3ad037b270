package engine

import (
	"fmt"
	"slices"
)

// Topics of the notes that say why a score cannot be trusted.
const (
	// Leak is for what spoils all results below it.
	Leak = "leak"
	// Bias is for a score that may guide a choice, but not be reported.
	Bias = "bias"
)

// ChoosesByScores is the trait of a kind that only chooses by its input
// "scores", so that a Bias in those ends there.
const ChoosesByScores = "chooses by scores"

// mostFaults keeps a gather of many instances from listing a reason for each.
const mostFaults = 3

// Fault is a note on a Leak or a Bias, with the node that made it.
type Fault struct {
	Node *Node
	Note
}

// Mark raises the flag Leaky for a reason, which should end in a remedy. A
// Strict node fails with it instead, unless a leak was allowed here or above.
func (e *Env) Mark(format string, args ...any) {
	e.Note(Leak, format, args...)
	e.Raise(Leaky)
	e.mu.Lock()
	defer e.mu.Unlock()
	e.flags = union(e.flags, Leaky)
}

// traceFaults lists the faults of an instance and of those above it, and
// applies Strict. That is no part of the key, so it applies to cached results too.
func (i *Instance) traceFaults(permitted bool) error {
	add := func(fault Fault) {
		alike := 0
		for _, listed := range i.Faults {
			if listed.Note == fault.Note || listed.Node == fault.Node && listed.Topic == fault.Topic {
				return
			} else if listed.Topic == fault.Topic {
				alike++
			}
		}
		if alike < mostFaults {
			i.Faults = append(i.Faults, fault)
		}
	}
	for at, results := range i.inputs {
		chooses := i.Node.Inputs[at].Arg == "scores" && slices.Contains(i.Node.Kind.Traits, ChoosesByScores)
		for _, result := range results {
			for _, fault := range result.Instance.Faults {
				if !chooses || fault.Topic != Bias {
					add(fault)
				}
			}
		}
	}
	for _, note := range i.Notes {
		if note.Topic == Leak || note.Topic == Bias {
			add(Fault{i.Node, note})
		}
	}
	for _, fault := range i.Faults {
		if i.Node.Strict && !permitted && (fault.Topic == Leak && fault.Node == i.Node || fault.Topic == Bias && i.group.step.target) {
			return Errorf("leakage: %s", fault.wordedAt(i.Node)).
				Fix(`The workflow is strict. To run it as it is, add allow_leakage = "the reason" to this node; its scores are then marked leaky.`)
		}
	}
	return nil
}

func (f Fault) wordedAt(node *Node) string {
	if f.Node == node {
		return f.Text
	}
	return f.String()
}

func (f Fault) String() string { return fmt.Sprintf("%s: %s", f.Node.Name, f.Text) }

// Above lists the instances that a member of an input rests on, the nearest
// first. It is for checks of the design, and is empty outside a run.
func (e *Env) Above(arg string, member int) (above []*Instance) {
	at := slices.IndexFunc(e.node.Inputs, func(input Input) bool { return input.Arg == arg })
	if at < 0 || at >= len(e.inst.inputs) || member >= len(e.inst.inputs[at]) {
		return nil
	}
	above = []*Instance{e.inst.inputs[at][member].Instance}
	seen := map[*Instance]bool{}
	for next := 0; next < len(above); next++ {
		for _, results := range above[next].inputs {
			for _, result := range results {
				if !seen[result.Instance] {
					seen[result.Instance], above = true, append(above, result.Instance)
				}
			}
		}
	}
	return above
}
