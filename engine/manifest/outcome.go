package manifest

import (
	"cmp"
	"encoding/json"
	"maps"
	"slices"

	"github.com/gyrus/gyrus/engine"
)

// New records the nodes and inputs of an outcome.
func New(outcome *engine.Outcome) *Run {
	run := &Run{Format: formatVersion, Processor: processor(), Inputs: []Input{}, Outputs: []Output{}, Variables: map[string]any{}}
	inputs, used := map[string]Input{}, outcome.Used()
	run.Excused = outcome.Excused()
	for _, node := range outcome.Nodes() {
		instances := outcome.Instances(node)
		record := Node{
			Name: node.Name, Kind: node.Kind.Name, Version: node.Kind.Version, Dimensions: outcome.Dimensions(node),
			Swept: outcome.Swept(node), Over: node.Over, AllowLeakage: node.AllowLeakage, Arguments: sharedArguments(instances),
		}
		for _, input := range node.Inputs {
			record.Inputs = append(record.Inputs, Edge{input.Arg, input.Branch, input.From.Node.Name, input.From.Node.Kind.Ports[input.From.Port].Name})
		}
		for _, inst := range instances {
			record.add(inst, used(inst))
			run.count(inst.Status)
			for _, file := range inst.Files {
				inputs[file.Path] = Input{file.Path, file.Hash, file.Size}
			}
		}
		run.Nodes = append(run.Nodes, record)
	}
	run.Inputs = slices.AppendSeq(run.Inputs, maps.Values(inputs))
	slices.SortFunc(run.Inputs, func(a, b Input) int { return cmp.Compare(a.Path, b.Path) })
	return run
}

func sharedArguments(instances []*engine.Instance) map[string]json.RawMessage {
	var shared map[string]json.RawMessage
	for _, inst := range instances {
		own := inst.Arguments()
		if own == nil {
			continue
		}
		if shared == nil {
			shared = map[string]json.RawMessage{}
			for name, value := range own {
				shared[name] = json.RawMessage(value)
			}
		}
		maps.DeleteFunc(shared, func(name string, value json.RawMessage) bool { return own[name] != string(value) })
	}
	return shared
}

func (n *Node) add(inst *engine.Instance, used bool) {
	record := Instance{Place: inst.Coords.String(), Status: inst.Status, Key: inst.Key, Seconds: inst.Seconds, Notes: inst.Notes, Excluded: inst.Excluded}
	record.PassedOn, record.Unused = inst.PassedOn, inst.Status.Done() && !used
	for name, value := range inst.Arguments() {
		if n.Arguments[name] == nil {
			if record.Arguments == nil {
				record.Arguments = map[string]json.RawMessage{}
			}
			record.Arguments[name] = json.RawMessage(value)
		}
	}
	if inst.Err != nil {
		record.Error = inst.Err.Error()
	}
	for _, flag := range inst.Flags {
		if !slices.Contains(n.Flags, flag) {
			n.Flags = append(n.Flags, flag)
		}
	}
	n.count(inst.Status)
	n.Seconds, n.Instances = n.Seconds+inst.Seconds, append(n.Instances, record)
}

// count adds an instance. One that a plan would run counts as Ran.
func (c *Counts) count(status engine.Status) {
	switch status {
	case engine.Ran, engine.Pending:
		c.Ran++
	case engine.Cached:
		c.Cached++
	case engine.Restored:
		c.Restored++
	case engine.Failed:
		c.Failed++
	case engine.Skipped:
		c.Skipped++
	}
}
