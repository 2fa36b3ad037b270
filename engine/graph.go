package engine

import (
	"errors"
	"slices"
	"time"
)

// Node is one use of a kind. It runs once for each combination of its
// dimensions.
type Node struct {
	// Name is unique, and shown in messages. It never enters a key.
	Name   string
	Kind   *Kind
	Inputs []Input
	// Body gives the arguments for an instance. An argument that needs a
	// dimension missing from each is Unknown.
	Body func(each Coords) (Body, error)
	// Uses lists the dimensions that Body reads.
	Uses []Use
	// Dir is the folder that relative paths start from.
	Dir string
	// WorkflowDir is the folder of the workflow, also for a node of a module.
	WorkflowDir string
	Sweep       []Sweep
	// Where, if set, keeps some instances. It reads the dimensions WhereUses.
	Where     func(each Coords) (bool, error)
	WhereUses []string
	// Skip, if set, makes some instances pass their input on. It reads the
	// dimensions SkipUses.
	Skip     func(each Coords) (bool, error)
	SkipUses []string
	// Store overrides the run's choice. It is not in the key.
	Store Store
	// Over lists the dimensions that gathered inputs lose.
	Over []string
	// AllowMissing lets a gather go on without its failed members.
	AllowMissing bool
	// AllowLeakage is the reason to accept a leak here, or empty. It raises
	// the flag Leaky.
	AllowLeakage string
	// Strict makes the node fail where it would mark a leak. It is not in the key.
	Strict bool
	// Resources overrides the estimates for each instance. It is not in the key.
	Resources Resources
	// Invalid marks a node whose mistakes were already reported. Its
	// arguments are still checked, but neither it nor those below expand.
	Invalid bool

	carries []Types // by port, once CheckWiring has narrowed them
}

// Resources is what an instance needs. A zero field is not known.
type Resources struct {
	CPUs   int
	Memory int64 // bytes
	Time   time.Duration
}

// Input connects an argument to another node's port.
type Input struct {
	Arg string
	// Branch names this input among those of a Branch or Named argument.
	Branch string
	From   Source
}

// Source is a port of a node.
type Source struct {
	Node *Node
	Port int // index in the kind's Ports
}

func (s Source) String() string {
	if s.Port == 0 {
		return s.Node.Name
	}
	return s.Node.Name + "." + s.Node.Kind.Ports[s.Port].Name
}

// Types lists what the port may carry in its graph.
func (s Source) Types() Types {
	if s.Node.carries == nil {
		return s.Node.Kind.Ports[s.Port].Types
	}
	return s.Node.carries[s.Port]
}

// Use says that an argument reads a dimension.
type Use struct{ Dimension, Arg string }

// Sweep is a dimension whose values are given in the workflow.
type Sweep struct {
	Name   string
	Values []string
}

// Graph is a set of nodes without cycles, and the results that are wanted.
type Graph struct {
	// ID tells workflows apart when plan looks for an earlier run.
	ID      string
	Targets []*Node
}

// Needed lists the targets and all that they depend on, inputs first.
func (g *Graph) Needed() []*Node {
	var order []*Node
	seen := map[*Node]bool{}
	var visit func(*Node)
	visit = func(node *Node) {
		if seen[node] {
			return
		}
		seen[node] = true
		for _, input := range node.Inputs {
			visit(input.From.Node)
		}
		order = append(order, node)
	}
	for _, target := range g.Targets {
		visit(target)
	}
	return order
}

// Feeders lists the nodes that are wired to an argument.
func (n *Node) Feeders(arg string) (nodes []*Node) {
	for _, input := range n.Inputs {
		if input.Arg == arg {
			nodes = append(nodes, input.From.Node)
		}
	}
	return nodes
}

// Ancestors lists all nodes that this one depends on, the nearest first.
func (n *Node) Ancestors() []*Node {
	nodes := (&Graph{Targets: []*Node{n}}).Needed()
	slices.Reverse(nodes)
	return nodes[1:]
}

// Arguments returns the kind's struct as far as it is the same for all
// instances, and without inputs. It serves Spec.CheckGraph.
func (n *Node) Arguments() any {
	args, _, _ := n.bind(nil)
	return args
}

// Sets reports whether the node gives an argument a value.
func (n *Node) Sets(arg string) bool {
	if n.Body == nil {
		return false
	}
	body, _ := n.Body(nil) // a value that cannot be had is Unknown, and so is set
	return body.Args[arg] != nil && body.Args[arg] != ""
}

// bind makes the kind's struct for an instance. It is partial if some
// argument needs a dimension that each lacks.
func (n *Node) bind(each Coords) (args any, partial bool, err error) {
	var body Body
	if n.Body != nil {
		body, err = n.Body(each)
	}
	d := decoding{dir: n.Dir, errs: flatten(err)}
	args = d.body(n.Kind.Schema, body, "").Interface()
	if pinner, ok := args.(Pinner); ok {
		pinner.PinIn(n.WorkflowDir)
	}
	return args, d.partial, errors.Join(d.errs...)
}
