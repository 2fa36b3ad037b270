// Package rundiff compares the records of two runs.
package rundiff

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/dustin/go-humanize/english"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/engine/manifest"
	"github.com/gyrus/gyrus/nodes/export"
)

// mostLines of a section are shown.
const mostLines = 60

// Side is a run and the folder of its record.
type Side struct {
	*export.Record
	Dir string
}

// Section lists differences of one sort.
type Section struct {
	Title string
	Lines []string
}

// Compare returns the sections in which two runs differ.
func Compare(a, b Side) (sections []Section) {
	add := func(title string, lines []string) {
		if len(lines) > mostLines {
			lines = append(lines[:mostLines], fmt.Sprintf("and %d more", len(lines)-mostLines))
		}
		if len(lines) > 0 {
			sections = append(sections, Section{title, lines})
		}
	}
	inBoth := func(name string) bool { return a.node(name) != nil && b.node(name) != nil }
	add("Versions", changes(a.versions(inBoth), b.versions(inBoth)))
	rounding := func(processor string) string { return strings.TrimSuffix(processor, "+avx512") } // which is that of AVX2
	if rounding(a.Processor) != rounding(b.Processor) && a.Processor != "" && b.Processor != "" { // release 0.1.0 recorded none
		add("Processor", []string{a.Processor + " -> " + b.Processor + ", which can change rounding"})
	}
	add("Targets", changes(a.targets(), b.targets()))
	add("Variables", changes(a.variables(), b.variables()))
	add("Input files", inputChanges(a, b))
	first, second := a.nodes(), b.nodes()
	// A node that a partial run left out has not left the workflow.
	maps.DeleteFunc(first, func(name, _ string) bool { return b.Partial() && !inBoth(name) })
	maps.DeleteFunc(second, func(name, _ string) bool { return a.Partial() && !inBoth(name) })
	add("Nodes", changes(first, second))
	add("Arguments", changes(a.arguments(inBoth), b.arguments(inBoth)))
	for _, name := range keysOf(a.outputs(), b.outputs()) {
		add("Output "+name, outputChanges(a, b, a.outputs()[name], b.outputs()[name]))
	}
	return sections
}

func keysOf[V any](a, b map[string]V) []string {
	return slices.Compact(slices.SortedFunc(slices.Values(slices.AppendSeq(slices.Collect(maps.Keys(a)), maps.Keys(b))), engine.CompareNatural))
}

func changes(a, b map[string]string) (lines []string) {
	show := func(values map[string]string, key string) string {
		if value, ok := values[key]; ok {
			return value
		}
		return "(none)"
	}
	for _, key := range keysOf(a, b) {
		if before, after := show(a, key), show(b, key); before != after {
			lines = append(lines, fmt.Sprintf("%s: %s -> %s", key, before, after))
		}
	}
	return lines
}

// compact words a value alike however it is spaced and its keys are ordered.
func compact(raw json.RawMessage) string {
	var value any
	decoder := json.NewDecoder(bytes.NewReader(raw))
	decoder.UseNumber()
	_ = decoder.Decode(&value) // it was decoded as JSON
	var text strings.Builder
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(value)
	return strings.TrimSpace(text.String())
}

func (s Side) node(name string) *manifest.Node {
	if i := slices.IndexFunc(s.Nodes, func(n manifest.Node) bool { return n.Name == name }); i >= 0 {
		return &s.Nodes[i]
	}
	return nil
}

func (s Side) versions(inBoth func(string) bool) map[string]string {
	versions := map[string]string{"gyrus": s.Version}
	if w := s.Workflow; w.Commit != "" {
		if versions["workflow commit"] = fmt.Sprintf("%.12s", w.Commit); w.Dirty != nil && *w.Dirty {
			versions["workflow commit"] += " with changes"
		}
	}
	for _, node := range s.Nodes {
		if inBoth(node.Name) {
			versions["kind "+node.Kind] = fmt.Sprint(node.Version)
		}
	}
	return versions
}

func (s Side) targets() map[string]string {
	if len(s.Targets) == 0 {
		return nil
	}
	return map[string]string{"--target": strings.Join(s.Targets, ", ")}
}

func (s Side) variables() map[string]string {
	variables := map[string]string{}
	for name, value := range s.Variables {
		text, _ := json.Marshal(value) // it was decoded from JSON
		variables[name] = string(text)
	}
	return variables
}

func (s Side) nodes() map[string]string {
	nodes := map[string]string{}
	for _, node := range s.Nodes {
		if nodes[node.Name] = english.Plural(len(node.Instances), "instance", ""); node.Failed+node.Skipped > 0 {
			nodes[node.Name] += fmt.Sprintf(" (%d failed, %d skipped)", node.Failed, node.Skipped)
		}
	}
	return nodes
}

// arguments leaves out the paths of input files, which count by content.
func (s Side) arguments(inBoth func(string) bool) map[string]string {
	arguments, isInput := map[string]string{}, map[string]bool{}
	for _, input := range s.Inputs {
		isInput[input.Path] = true
	}
	for _, node := range s.Nodes {
		if !inBoth(node.Name) {
			continue
		}
		values := map[string][]string{"over": node.Over, "allow_leakage": slices.DeleteFunc([]string{node.AllowLeakage}, func(s string) bool { return s == "" })}
		for _, edge := range node.Inputs {
			values[edge.Arg] = append(values[edge.Arg], strings.TrimSuffix(edge.Node+"."+edge.Port, "."))
		}
		seen := map[[2]string]bool{}
		for _, inst := range append([]manifest.Instance{{Arguments: node.Arguments}}, node.Instances...) {
			for name, raw := range inst.Arguments {
				var path string
				if text := compact(raw); !seen[[2]string{name, text}] && (json.Unmarshal(raw, &path) != nil || !isInput[path] && path != s.Workflow.Path) {
					seen[[2]string{name, text}], values[name] = true, append(values[name], text)
				}
			}
		}
		for name, list := range values {
			if len(list) > 0 {
				arguments[node.Name+" "+name] = strings.Join(list, ", ")
			}
		}
	}
	return arguments
}

// inputChanges pairs files by content first, so that a moved folder is no
// change, and then by name.
func inputChanges(a, b Side) (lines []string) {
	lacking := func(own, other Side) []manifest.Input {
		has := map[string]bool{}
		for _, input := range other.Inputs {
			has[input.Hash.String()] = true
		}
		return slices.DeleteFunc(slices.Clone(own.Inputs), func(input manifest.Input) bool { return has[input.Hash.String()] })
	}
	added := lacking(b, a)
	for _, old := range lacking(a, b) {
		if i := slices.IndexFunc(added, func(input manifest.Input) bool { return filepath.Base(input.Path) == filepath.Base(old.Path) }); i >= 0 {
			lines = append(lines, fmt.Sprintf("%s: content %.12s -> %.12s", added[i].Path, old.Hash, added[i].Hash))
			added = slices.Delete(added, i, i+1)
		} else {
			lines = append(lines, old.Path+": only in the first")
		}
	}
	for _, input := range added {
		lines = append(lines, input.Path+": only in the second")
	}
	return lines
}

func (s Side) outputs() map[string]*manifest.Output {
	outputs := map[string]*manifest.Output{}
	for _, run := range slices.Backward(s.Current()) {
		for i, output := range run.Outputs {
			outputs[output.Name] = &run.Outputs[i]
		}
	}
	return outputs
}
