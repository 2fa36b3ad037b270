// Package manifest reads and writes run.json, the record of a run.
package manifest

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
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
	Version string `json:"version"`
	// Processor is the kind that ran the command, which can change rounding.
	Processor   string         `json:"processor,omitempty"`
	Workflow    Workflow       `json:"workflow"`
	Started     time.Time      `json:"started"`
	Seconds     float64        `json:"seconds"`
	Interrupted bool           `json:"interrupted,omitempty"`
	Variables   map[string]any `json:"variables"`
	Inputs      []Input        `json:"inputs"`
	// Excused is true if some instances failed, and allow_missing covers them all.
	Excused bool `json:"excused,omitempty"`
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
	Ran    int `json:"ran"`
	Cached int `json:"cached"`
	// Restored counts cached results whose payloads had to be made again.
	Restored int `json:"restored"`
	Failed   int `json:"failed"`
	Skipped  int `json:"skipped"`
}

// Node is a node with its instances.
type Node struct {
	Name    string `json:"node"`
	Kind    string `json:"kind"`
	Version int    `json:"version"`
	Inputs  []Edge `json:"inputs,omitempty"`
	// Dimensions are those of its results.
	Dimensions []string `json:"dimensions,omitempty"`
	// Swept lists those that come from a sweep or a merge.
	Swept        []string `json:"swept,omitempty"`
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
	// PassedOn is true if `skip` made its input its result.
	PassedOn bool `json:"passed_on,omitempty"`
	// Excluded names the members that a gather went on without.
	Excluded []string `json:"excluded,omitempty"`
	Error    string   `json:"error,omitempty"`
	// Unused is true of a result that the study's results do not rest on.
	Unused bool `json:"unused,omitempty"`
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
	// Leaks gives reasons for which its scores or tests are marked leaky.
	Leaks []string `json:"leaks,omitempty"`
	// CSV repeats a small table, so that records can be compared by themselves.
	CSV string `json:"csv,omitempty"`
}

// File is a written file.
type File struct {
	// Path is within the output folder, with forward slashes.
	Path string     `json:"path"`
	Hash cache.Hash `json:"hash"`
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

// Leaks lists, once for each node and reason, why results are marked leaky without leave.
func (r *Run) Leaks() (leaks []string) {
	add := func(leak string) {
		node, reason, _ := strings.Cut(leak, ": ")
		if !slices.ContainsFunc(leaks, func(listed string) bool {
			return strings.HasPrefix(listed, node+": ") || strings.HasSuffix(listed, reason)
		}) {
			leaks = append(leaks, leak)
		}
	}
	for _, node := range r.Nodes {
		for _, inst := range node.Instances {
			for _, note := range inst.Notes {
				// A strict workflow fails at the leak, and then no result is marked.
				if note.Topic == engine.Leak && inst.Status != engine.Failed {
					add(node.Name + ": " + note.Text)
				}
			}
		}
	}
	for _, output := range r.Outputs {
		for _, leak := range output.Leaks {
			add(leak)
		}
	}
	return leaks
}
