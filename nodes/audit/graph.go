// Package audit runs a workflow again with shuffled labels, to learn what it
// scores when there is nothing to find.
//
// It adds a copy of each node that depends on the labels, with one more
// dimension, so the cache, Slurm and resuming work as in any run.
package audit

import (
	"encoding/json"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
)

// dimension counts the permutations. No workflow can spell it.
const dimension = "audit permutation"

// blind kinds treat trials alike whatever their labels, so labels are shuffled
// below them and their results are reused. Any other kind may use the labels.
var blind = strings.Fields(`load montage pick bad_channels filter notch resample reference interpolate detect ssp ica reject standardize
	eemd hilbert expmse entropy psd band_power time_frequency tangent_space image_features apply forward covariance inverse regions
	epoch baseline bin relabel subset crop concat combine merge`)

// Plan is the graph of an audit.
type Plan struct {
	Graph *engine.Graph
	// Verdicts is the table, and Figure draws the scores of shuffled labels.
	Verdicts, Figure engine.Source
	// Origins holds, for each node that was added, the workflow's own that it stands for.
	Origins map[*engine.Node]*engine.Node
}

type rewriter struct {
	*Plan
	layout       *engine.Layout
	needed       []*engine.Node
	permutations []string
	// targets are the columns that regressions predict.
	targets []string
	// cutters lists, for a node that sees a signal's events, the epochs whose events must be shuffled for it.
	cutters  map[*engine.Node][]*engine.Node
	depends  map[*engine.Node]bool
	copies   map[*engine.Node]*engine.Node
	shuffles map[engine.Source]*engine.Node
}

// New plans the audit of the scores that a graph's targets rest on. It takes
// Strict off the graph's nodes, since it is there to try what a rule refuses.
func New(graph *engine.Graph, layout *engine.Layout, permutations int) (*Plan, error) {
	r := &rewriter{
		Plan: &Plan{Origins: map[*engine.Node]*engine.Node{}}, layout: layout, needed: graph.Needed(),
		cutters: map[*engine.Node][]*engine.Node{}, depends: map[*engine.Node]bool{}, copies: map[*engine.Node]*engine.Node{}, shuffles: map[engine.Source]*engine.Node{},
	}
	for i := range permutations {
		r.permutations = append(r.permutations, strconv.Itoa(i+1))
	}
	for _, node := range r.needed {
		node.Strict = false
		switch node.Kind.Name {
		case "train":
			r.targets = append(r.targets, r.texts(node, "target")...)
		case "epoch":
			r.findCutters(node)
		}
	}
	var scores []engine.Input
	for _, node := range r.needed {
		r.depends[node] = r.dependsOnLabels(node)
		if node.Kind.Name == "evaluate" && r.depends[node] && (slices.Contains(graph.Targets, node) || slices.Contains(r.texts(node, "role"), "test")) {
			scores = append(scores, engine.Input{Branch: fmt.Sprintf("%06d", len(scores)), From: engine.Source{Node: r.judge(node)}})
		}
	}
	if scores == nil {
		return nil, engine.Errorf("there is no score to audit").Fix("An audit repeats what leads to an `evaluate` node; add one, and an output of it.")
	}
	all := r.add(r.Origins[scores[0].From.Node], "", summaryKind, nil)
	all.Name = "audit"
	for _, score := range scores {
		all.Inputs = append(all.Inputs, engine.Input{Arg: "verdicts", Branch: score.Branch, From: score.From}, engine.Input{Arg: "nulls", Branch: score.Branch, From: engine.Source{Node: score.From.Node, Port: 1}})
	}
	r.Graph, r.Verdicts, r.Figure = &engine.Graph{ID: graph.ID + " audit", Targets: []*engine.Node{all}}, engine.Source{Node: all}, engine.Source{Node: all, Port: 1}
	return r.Plan, nil
}

// texts lists the values that a text argument takes.
func (r *rewriter) texts(node *engine.Node, arg string) (values []string) {
	for _, encoded := range r.layout.Arguments(node, arg) {
		var text string
		if json.Unmarshal([]byte(encoded), &text) == nil {
			values = append(values, text)
		}
	}
	return values
}

// findCutters notes where events count before they become trials: in a program
// that is shown them, and where each class is cut apart from the others.
func (r *rewriter) findCutters(epoch *engine.Node) {
	if !epoch.Sets("events") || epoch.Sets("after") || epoch.Sets("before") {
		return
	}
	signal := epoch.Feeders("input")[0]
	for above := []*engine.Node{signal}; len(above) > 0; above = above[0].Feeders("input") {
		if node := above[0]; node.Kind.Name == "exec" && !r.hidesLabels(node) {
			r.cutters[node] = append(r.cutters[node], epoch)
		}
	}
	siblings := slices.DeleteFunc(slices.Clone(r.needed), func(node *engine.Node) bool {
		return node.Kind.Name != "epoch" || node.Feeders("input")[0] != signal || !r.cutsOneClass(node)
	})
	swept := slices.ContainsFunc(epoch.Uses, func(use engine.Use) bool {
		return use.Arg == "events" && !slices.Contains(r.layout.Dimensions(signal), use.Dimension)
	})
	if r.cutsOneClass(epoch) && (swept || len(siblings) > 1) {
		r.cutters[epoch] = siblings
	}
}

func (r *rewriter) hidesLabels(node *engine.Node) bool {
	return slices.Equal(r.layout.Arguments(node, "hide_labels"), []string{"true"})
}

func (r *rewriter) cutsOneClass(epoch *engine.Node) bool {
	values := r.layout.Arguments(epoch, "events")
	return len(values) > 0 && !slices.ContainsFunc(values, func(encoded string) bool {
		var classes map[string]any
		return json.Unmarshal([]byte(encoded), &classes) != nil || len(classes) > 1
	})
}

// takesOneClass is true of a node that parts the classes, for steps that may treat them differently.
func (r *rewriter) takesOneClass(node *engine.Node) bool {
	if node.Kind.Name == "epoch" {
		return r.cutters[node] != nil
	}
	return node.Kind.Name == "subset" && (slices.ContainsFunc(r.layout.Arguments(node, "only"), func(only string) bool { return strings.Count(only, `"label":`) == 1 }) ||
		slices.ContainsFunc(r.texts(node, "condition"), func(text string) bool { return strings.HasPrefix(text, "label ==") && !strings.Contains(text, " or ") }))
}

// dependsOnLabels needs the answers for the node's inputs.
func (r *rewriter) dependsOnLabels(node *engine.Node) bool {
	switch name := node.Kind.Name; {
	// Labels enter anew here, so they are shuffled below.
	case name == "relabel" && slices.ContainsFunc(r.texts(node, "column"), func(column string) bool { return column != "label" }),
		name == "concat" && slices.Contains(node.Over, "label") && !slices.ContainsFunc(node.Ancestors(), r.takesOneClass):
		return false
	case r.cutters[node] != nil || slices.ContainsFunc(node.Inputs, func(input engine.Input) bool { return r.depends[input.From.Node] }):
		return true
	case name == "exec" && (r.hidesLabels(node) || slices.Contains(r.texts(node, "returns"), "signal")):
		return false
	}
	return (!slices.Contains(blind, node.Kind.Name) || r.takesOneClass(node)) && slices.ContainsFunc(node.Inputs, carriesLabels)
}

func carriesLabels(input engine.Input) bool {
	return input.Arg != "targets" && slices.ContainsFunc(input.From.Types(), func(t reflect.Type) bool {
		return t == reflect.TypeFor[*data.Epochs]() || t == reflect.TypeFor[*data.Sources]()
	})
}

func (r *rewriter) add(origin *engine.Node, role string, kind *engine.Kind, args map[string]any, inputs ...engine.Input) *engine.Node {
	node := &engine.Node{Name: origin.Name + " (" + role + ")", Kind: kind, Inputs: inputs}
	node.Body = func(engine.Coords) (engine.Body, error) { return engine.Body{Args: args}, nil }
	r.Origins[node] = origin
	return node
}

// copyOf gives the node as it is with shuffled labels.
func (r *rewriter) copyOf(node *engine.Node) *engine.Node {
	if r.copies[node] != nil {
		return r.copies[node]
	}
	copied := *node
	copied.Name, copied.Inputs = node.Name+" (shuffled)", slices.Clone(node.Inputs)
	for i, input := range node.Inputs {
		switch {
		case r.depends[input.From.Node]:
			copied.Inputs[i].From.Node = r.copyOf(input.From.Node)
		case r.cutters[node] != nil && input.Arg == "input":
			var epochs []engine.Source
			for _, cutter := range r.cutters[node] {
				epochs = append(epochs, engine.Source{Node: cutter})
			}
			copied.Inputs[i].From = r.shuffle(input.From, epochs...)
		case carriesLabels(input) || node.Kind.Arg(input.Arg).Branches: // branches need the same dimensions
			copied.Inputs[i].From = r.shuffle(input.From, input.From)
		}
	}
	r.copies[node], r.Origins[&copied] = &copied, node
	return &copied
}

// shuffle deals out the labels of a port anew, among all the trials of some ports.
func (r *rewriter) shuffle(from engine.Source, trials ...engine.Source) engine.Source {
	if r.shuffles[from] == nil {
		var targets []any
		for _, target := range slices.Compact(slices.Sorted(slices.Values(r.targets))) {
			targets = append(targets, target)
		}
		design := r.add(from.Node, "design", designKind, map[string]any{"targets": targets})
		for i, source := range trials {
			listed := r.add(source.Node, "trials", listKind, nil, engine.Input{Arg: "input", From: source})
			listed.Over, listed.AllowMissing = r.layout.Dimensions(source.Node), true
			design.Inputs = append(design.Inputs, engine.Input{Arg: "inputs", Branch: strconv.Itoa(i), From: engine.Source{Node: listed}})
		}
		node := r.add(from.Node, "shuffle", shuffleKind, nil, engine.Input{Arg: "input", From: from}, engine.Input{Arg: "design", From: engine.Source{Node: design}})
		node.Sweep, node.Uses = []engine.Sweep{{Name: dimension, Values: r.permutations}}, []engine.Use{{Dimension: dimension, Arg: "draw"}}
		node.Body = func(each engine.Coords) (engine.Body, error) {
			draw, _ := each.Get(dimension)
			return engine.Body{Args: map[string]any{"draw": draw}}, nil
		}
		r.shuffles[from] = node
	}
	return engine.Source{Node: r.shuffles[from]}
}

// judge compares the scores of an evaluate node with those of its copy.
func (r *rewriter) judge(score *engine.Node) *engine.Node {
	null := r.copyOf(score)
	node := r.add(score, "verdict", verdictKind, map[string]any{"node": score.Name},
		engine.Input{Arg: "observed", From: engine.Source{Node: score}}, engine.Input{Arg: "null", From: engine.Source{Node: null}})
	// A shuffle can leave a fold with one class.
	node.Over, node.AllowMissing = append(slices.Clip(r.layout.Dimensions(score)), dimension), true
	for i, above := range null.Ancestors() {
		if above.Kind == designKind {
			node.Inputs = append(node.Inputs, engine.Input{Arg: "designs", Branch: strconv.Itoa(i), From: engine.Source{Node: above}})
		}
	}
	return node
}
