// Package dsl reads HCL workflows into checked engine graphs.
package dsl

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hashicorp/hcl/v2"

	"github.com/gyrus/gyrus/engine"
)

// Options says how to read a workflow.
type Options struct {
	Kinds []*engine.Kind
	// Vars are NAME=VALUE settings. They win over VarFiles, and of two
	// settings of one variable the later wins.
	Vars     []string
	VarFiles []string
	// WiringOnly lets a variable stay unset unless the wiring depends on it.
	WiringOnly bool
	// Version is what required_version is checked against.
	Version string
	// Fetch gives the local folder of a module whose source is a git URL.
	Fetch func(source string) (dir string, err error)
	// ReadTable serves read_table.
	ReadTable TableReader
	// Unsaved holds an editor's texts, with plain line ends, by the paths that they stand in for.
	Unsaved map[string][]byte
	// Draft takes a variable that has no value as unknown, and checks what does not depend on it.
	Draft bool
}

// Workflow is a loaded workflow with its modules.
type Workflow struct {
	// Path is the file or folder, made absolute, and Dir its folder.
	Path, Dir          string
	Title, Description string
	Variables          []Variable
	Outputs            []Output

	opts    Options
	kinds   map[string]*engine.Kind
	files   map[string]*hcl.File
	modules []*module
	nodes   []*nodeBlock
	blocks  map[*engine.Node]*nodeBlock
	diags   hcl.Diagnostics
	tables  tables
	// nullOutputs tells where the value is of each output that is left out.
	nullOutputs map[string]hcl.Range
	// parsed is false if a syntax error makes further checks mere noise.
	parsed bool
}

// Variable is a variable of the root workflow, with its plain value.
type Variable struct {
	Name, Description string
	Value             any
}

// Load reads a workflow file or folder. The workflow is never nil, so that it
// can print the diagnostics.
func Load(path string, opts Options) (*Workflow, hcl.Diagnostics) {
	w := &Workflow{opts: opts, kinds: map[string]*engine.Kind{}, files: map[string]*hcl.File{}, blocks: map[*engine.Node]*nodeBlock{}}
	for _, kind := range opts.Kinds {
		w.kinds[kind.Name] = kind
	}
	w.Path, _ = filepath.Abs(path) // it fails only without a working folder, and then so does reading
	w.Title, w.Dir = filepath.Base(w.Path), w.Path
	if opts.isFile(path) {
		w.Title, w.Dir = strings.TrimSuffix(w.Title, filepath.Ext(w.Title)), filepath.Dir(w.Path)
	}
	w.parsed = true
	root := w.loadModule(path, "", nil, nil)
	if w.parsed = w.parsed && root != nil; !w.parsed {
		return w, w.diags
	}
	w.setVariables(root)
	for _, m := range w.modules {
		m.checkReferences()
	}
	for _, block := range w.nodes {
		block.build()
	}
	w.breakCycles()
	for _, block := range w.nodes {
		block.inheritSweeps()
	}
	w.diags = append(w.diags, w.Diagnose(engine.CheckWiring((&engine.Graph{Targets: w.allNodes()}).Needed()))...)
	w.collectOutputs(root)
	return w, w.diags
}

// Sources gives the text of every file that was read, by its path.
func (w *Workflow) Sources() map[string][]byte {
	sources := map[string][]byte{}
	for path, file := range w.files {
		sources[path] = file.Bytes
	}
	return sources
}

// allNodes lists all nodes, needed or not, in the order they are written in.
func (w *Workflow) allNodes() []*engine.Node {
	nodes := make([]*engine.Node, len(w.nodes))
	for i, block := range w.nodes {
		nodes[i] = block.node
	}
	return nodes
}

// Select returns the graph for the named nodes or outputs, or without names
// for all outputs, and the outputs that it can give.
func (w *Workflow) Select(targets []string) (*engine.Graph, []Output, hcl.Diagnostics) {
	graph := &engine.Graph{ID: w.Path}
	if !w.parsed {
		return graph, nil, nil
	}
	var diags hcl.Diagnostics
	byName, names := map[string]*engine.Node{}, []string{}
	for _, node := range w.allNodes() {
		byName[node.Name], names = node, append(names, node.Name)
		for port := range node.Kind.Ports {
			byName[engine.Source{Node: node, Port: port}.String()] = node
		}
	}
	for _, output := range w.Outputs {
		byName["output."+output.Name], byName[output.Name] = output.From.Node, output.From.Node
		if names = append(names, output.Name); len(targets) == 0 {
			graph.Targets = append(graph.Targets, output.From.Node)
		}
	}
	for _, name := range targets {
		if node := byName[name]; node != nil {
			graph.Targets = append(graph.Targets, node)
		} else if at, null := w.nullOutputs[strings.TrimPrefix(name, "output.")]; null {
			diags = append(diags, problem(&at, fmt.Sprintf("--target %s: this output's value is null", name), "Set the variables that turn it on, with --var."))
		} else if !w.diags.HasErrors() { // a mistake may hide the name
			diags = append(diags, problem(nil, fmt.Sprintf("--target %s: there is no such node", name), engine.Suggest(name, names)))
		}
	}
	// A mistake may hide what the outputs need, so check all that they might.
	if w.diags.HasErrors() || len(graph.Targets) == 0 {
		graph.Targets = append(graph.Targets, w.unconditionalNodes()...)
	}
	needed := graph.Needed()
	for _, node := range needed {
		diags = append(diags, w.blocks[node].ifNeeded...)
	}
	if !w.diags.HasErrors() && !diags.HasErrors() {
		diags = append(diags, w.unreadSweeps(needed)...)
	}
	outputs := slices.DeleteFunc(slices.Clone(w.Outputs), func(o Output) bool { return !slices.Contains(needed, o.From.Node) })
	return graph, outputs, diags
}

// Everything names, for Select, the outputs and all nodes that no conditional may pass over.
func (w *Workflow) Everything() (names []string) {
	for _, output := range w.Outputs {
		names = append(names, "output."+output.Name)
	}
	for _, node := range w.unconditionalNodes() {
		names = append(names, node.Name)
	}
	return names
}

// unconditionalNodes leaves out the nodes that a conditional may pass over.
func (w *Workflow) unconditionalNodes() []*engine.Node {
	var chosen engine.Graph
	for _, block := range w.nodes {
		if block.optional {
			chosen.Targets = append(chosen.Targets, block.node)
		}
	}
	optional := chosen.Needed()
	return slices.DeleteFunc(w.allNodes(), func(node *engine.Node) bool { return slices.Contains(optional, node) })
}

// breakCycles reports each cycle and cuts it, so that checking can go on.
func (w *Workflow) breakCycles() {
	done := map[*engine.Node]bool{}
	var visit func(node *engine.Node, path []*engine.Node)
	visit = func(node *engine.Node, path []*engine.Node) {
		if done[node] {
			return
		}
		path = append(path, node)
		node.Inputs = slices.DeleteFunc(node.Inputs, func(input engine.Input) bool {
			start := slices.Index(path, input.From.Node)
			if start < 0 {
				visit(input.From.Node, path)
				return false
			}
			names := []string{node.Name}
			for _, each := range path[start:] {
				names = append(names, each.Name)
			}
			node.Invalid = true
			w.errorf(w.blocks[node].locate(input.Arg), "these nodes form a cycle: "+strings.Join(names, " needs "),
				"A node cannot depend on its own result; connect one of them to an earlier node.")
			return true
		})
		done[node] = true
	}
	for _, node := range w.allNodes() {
		visit(node, nil)
	}
}
