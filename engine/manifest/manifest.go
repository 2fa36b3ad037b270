// Package manifest reads and writes run.json, the record of a run.
package manifest

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/gyrus/gyrus/cache"
	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/engine/usertext"
)

// FileName is the record's name in an output folder.
const FileName = "run.json"

const formatVersion = 1

// Run is the record of a run.
type Run struct {
	Format int `json:"format"`
	// Version is that of Gyrus.
	Version     string         `json:"version"`
	Workflow    Workflow       `json:"workflow"`
	Started     time.Time      `json:"started"`
	Seconds     float64        `json:"seconds"`
	Interrupted bool           `json:"interrupted,omitempty"`
	Variables   map[string]any `json:"variables"`
	Inputs      []Input        `json:"inputs"`
	Counts
	// Nodes come inputs first.
	Nodes   []Node   `json:"nodes"`
	Outputs []Output `json:"outputs"`
}

// Workflow identifies what was run.
type Workflow struct {
	Path        string `json:"path"`
	Title       string `json:"title"`
	Description string `json:"description,omitempty"`
	// Commit is that of the git repository that holds the workflow, and Dirty
	// says whether the workflow's files differ from it.
	Commit string `json:"commit,omitempty"`
	Dirty  *bool  `json:"dirty,omitempty"`
}

// Input is a file that was read. Hashes are BLAKE3.
type Input struct {
	Path string     `json:"path"`
	Hash cache.Hash `json:"hash"`
	Size int64      `json:"size"`
}

// Counts counts instances.
type Counts struct {
	Ran     int `json:"ran"`
	Cached  int `json:"cached"`
	Failed  int `json:"failed"`
	Skipped int `json:"skipped"`
}

// count adds an instance. One that a plan would run counts as Ran.
func (c *Counts) count(status engine.Status) {
	switch status {
	case engine.Ran, engine.Pending:
		c.Ran++
	case engine.Cached:
		c.Cached++
	case engine.Failed:
		c.Failed++
	case engine.Skipped:
		c.Skipped++
	}
}

// Node is a node with its instances.
type Node struct {
	Name    string `json:"node"`
	Kind    string `json:"kind"`
	Version int    `json:"version"`
	Inputs  []Edge `json:"inputs,omitempty"`
	// Dimensions are those of its results.
	Dimensions   []string `json:"dimensions,omitempty"`
	Over         []string `json:"over,omitempty"`
	AllowLeakage string   `json:"allow_leakage,omitempty"`
	// Flags are those that any of its results has.
	Flags []string `json:"flags,omitempty"`
	// Arguments holds those that are the same for all instances.
	Arguments map[string]json.RawMessage `json:"arguments"`
	// Seconds sums the instances' times.
	Seconds float64 `json:"seconds"`
	Counts
	Instances []Instance `json:"instances"`
}

// Edge is a wired input.
type Edge struct {
	Arg    string `json:"argument"`
	Branch string `json:"branch,omitempty"`
	Node   string `json:"node"`
	Port   string `json:"port,omitempty"`
}

// Instance is one run of a node.
type Instance struct {
	// Place is like "[subject=001,run=06]".
	Place  string        `json:"place,omitempty"`
	Status engine.Status `json:"status"`
	Key    cache.Key     `json:"key,omitzero"`
	// Seconds is the time it took when it was computed, in this run or before.
	Seconds float64 `json:"seconds"`
	// Arguments holds those that differ between instances.
	Arguments map[string]json.RawMessage `json:"arguments,omitempty"`
	Notes     []engine.Note              `json:"notes,omitempty"`
	// Excluded names the members that a gather went on without.
	Excluded []string `json:"excluded,omitempty"`
	Error    string   `json:"error,omitempty"`
}

// Output is a written output.
type Output struct {
	Name        string `json:"name"`
	Description string `json:"description,omitempty"`
	Node        string `json:"node"`
	Type        string `json:"type"`
	// Content covers the results, their places and the format.
	Content cache.Hash `json:"content"`
	// Missing counts the instances that failed or were skipped.
	Missing int    `json:"missing,omitempty"`
	Files   []File `json:"files"`
	// Dimensions are the first columns of a table.
	Dimensions []string `json:"dimensions,omitempty"`
	// CSV repeats a small table, so that records can be compared by themselves.
	CSV string `json:"csv,omitempty"`
}

// File is a written file.
type File struct {
	// Path is within the output folder, with forward slashes.
	Path string     `json:"path"`
	Hash cache.Hash `json:"hash"`
}

// New records the nodes and inputs of an outcome.
func New(outcome *engine.Outcome) *Run {
	run := &Run{Format: formatVersion, Inputs: []Input{}, Outputs: []Output{}, Variables: map[string]any{}}
	inputs := map[string]Input{}
	for _, node := range outcome.Nodes() {
		instances := outcome.Instances(node)
		record := Node{
			Name: node.Name, Kind: node.Kind.Name, Version: node.Kind.Version, Dimensions: outcome.Dimensions(node),
			Over: node.Over, AllowLeakage: node.AllowLeakage, Arguments: sharedArguments(instances),
		}
		for _, input := range node.Inputs {
			record.Inputs = append(record.Inputs, Edge{input.Arg, input.Branch, input.From.Node.Name, input.From.Node.Kind.Ports[input.From.Port].Name})
		}
		for _, inst := range instances {
			record.add(inst)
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

func (n *Node) add(inst *engine.Instance) {
	record := Instance{Place: inst.Coords.String(), Status: inst.Status, Key: inst.Key, Seconds: inst.Seconds, Notes: inst.Notes, Excluded: inst.Excluded}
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

// Remark is a note, with the instances of one node that made it.
type Remark struct {
	Node, Text string
	Places     []string
}

// Who words the instances, such as "epoch.trials[run=06] and 2 more".
func (r Remark) Who() string {
	if len(r.Places) > 1 {
		return fmt.Sprintf("%s%s and %d more", r.Node, r.Places[0], len(r.Places)-1)
	}
	return r.Node + r.Places[0]
}

// Remarks collects the notes of a topic, merging those that read the same.
// The warnings include the members that gathers went on without.
func (r *Run) Remarks(topic string) (remarks []Remark) {
	for _, node := range r.Nodes {
		index := map[string]int{}
		for _, inst := range node.Instances {
			notes := inst.Notes
			if len(inst.Excluded) > 0 {
				notes = append(slices.Clip(notes), engine.Note{Topic: engine.Warning, Text: "went on without " + engine.QuoteAll(inst.Excluded)})
			}
			for _, note := range notes {
				if note.Topic != topic {
					continue
				}
				at, seen := index[note.Text]
				if !seen {
					at, index[note.Text], remarks = len(remarks), len(remarks), append(remarks, Remark{Node: node.Name, Text: note.Text})
				}
				remarks[at].Places = append(remarks[at].Places, inst.Place)
			}
		}
	}
	return remarks
}

// NewerError reports a record that a later Gyrus wrote.
type NewerError struct {
	Path   string
	Format int
}

func (e *NewerError) Error() string {
	return fmt.Sprintf("%s has format %d and this Gyrus reads up to format %d; upgrade Gyrus, or use another folder", e.Path, e.Format, formatVersion)
}

// Read loads a record.
func Read(path string) (*Run, error) {
	text, err := usertext.ReadFile(path)
	if err != nil {
		return nil, err
	}
	// A field of the wrong type does not stop the rest from being decoded.
	var run Run
	switch err := json.Unmarshal(text, &run); {
	case run.Format > formatVersion:
		return nil, &NewerError{path, run.Format}
	case err != nil:
		return nil, fmt.Errorf("%s is not the record of a Gyrus run: %w", path, err)
	case run.Format < 1:
		return nil, fmt.Errorf("%s is not the record of a Gyrus run: it has no format number", path)
	}
	return &run, nil
}
