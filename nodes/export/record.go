package export

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/gyrus/gyrus/cache"
	"github.com/gyrus/gyrus/engine/manifest"
	"github.com/gyrus/gyrus/engine/usertext"
)

// Record is an output folder's run.json: the last run, and the origin of the
// files that it left as they were.
type Record struct {
	*manifest.Run
	// Targets are the nodes that the run was limited to.
	Targets []string `json:"targets,omitempty"`
	// Earlier holds, newest first, the runs that still have files in the
	// folder. Each lists those files alone, and the nodes that led to them.
	Earlier []*manifest.Run `json:"earlier,omitempty"`
}

// ReadRecord loads a run.json.
func ReadRecord(path string) (*Record, error) {
	run, err := manifest.Read(path)
	if err != nil {
		return nil, err
	}
	var rest struct {
		Targets []string
		Earlier []manifest.Run
	}
	text, err := usertext.ReadFile(path)
	if err == nil {
		err = json.Unmarshal(text, &rest)
	}
	if err != nil {
		return nil, fmt.Errorf("%s is not the record of a Gyrus run: %w", path, err)
	}
	record := &Record{Run: run, Targets: rest.Targets}
	for i := range rest.Earlier {
		record.Earlier = append(record.Earlier, &rest.Earlier[i])
	}
	return record, nil
}

// runs lists the last run and the earlier ones, newest first.
func (r *Record) runs() []*manifest.Run { return append([]*manifest.Run{r.Run}, r.Earlier...) }

// Partial reports whether the run covered only a part of its workflow, so that
// the earlier outputs are the rest of the study rather than leftovers.
func (r *Record) Partial() bool { return len(r.Targets) > 0 || r.Interrupted }

// Current lists the runs that hold the workflow's results, newest first.
func (r *Record) Current() []*manifest.Run {
	if r.Partial() {
		return r.runs()
	}
	return []*manifest.Run{r.Run}
}

// Earlier returns the former runs whose files are still as they wrote them,
// and are not among the given outputs.
func (f *Folder) Earlier(outputs []manifest.Output) (kept []*manifest.Run) {
	_ = f.readRecord() // another run may have ended meanwhile; Open has reported any fault
	claimed := map[string]bool{}
	for _, output := range outputs {
		for _, file := range output.Files {
			claimed[strings.ToLower(file.Path)] = true
		}
	}
	for _, run := range f.before {
		rest := *run
		rest.Outputs = nil
		for _, output := range run.Outputs {
			files := slices.DeleteFunc(slices.Clone(output.Files), func(file manifest.File) bool {
				return claimed[strings.ToLower(file.Path)] || !f.intact(file)
			})
			for _, file := range files {
				claimed[strings.ToLower(file.Path)] = true
			}
			if len(files) < len(output.Files) {
				output.Content = cache.Hash{} // so that it is written again, whole
			}
			if output.Files = files; len(files) > 0 {
				rest.Outputs = append(rest.Outputs, output)
			}
		}
		if len(rest.Outputs) > 0 {
			dropUnusedNodes(&rest)
			kept = append(kept, &rest)
		}
	}
	return kept
}

// dropUnusedNodes keeps the nodes that the run's outputs rest on.
func dropUnusedNodes(run *manifest.Run) {
	used := map[string]bool{}
	for _, output := range run.Outputs {
		// It names a node, or a port of one.
		used[output.Node], used[output.Node[:max(0, strings.LastIndex(output.Node, "."))]] = true, true
	}
	for _, node := range slices.Backward(run.Nodes) {
		for _, input := range node.Inputs {
			used[input.Node] = used[input.Node] || used[node.Name]
		}
	}
	run.Nodes = slices.DeleteFunc(slices.Clone(run.Nodes), func(node manifest.Node) bool { return !used[node.Name] })
}
