// Package nn trains and runs neural networks in float32.
//
// Gorgonia supplies the graph, its differentiation and the tape machine. Every
// operation is a fused one of ours, since its own are many times slower and
// some are wrong. A sample is stored as rows x columns x maps, the maps running
// fastest. Work is divided so that results never depend on the number of cores.
package nn

import (
	"fmt"
	"hash"
	"runtime"
	"slices"
	"strconv"
	"sync"

	"github.com/chewxy/hm"
	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/gyrus/gyrus/engine/memory"
	"github.com/gyrus/gyrus/nodes/internal/numeric/par"
)

// value is a node of a graph. Gorgonia sees it as a plain vector.
type value struct {
	Shape
	node *gorgonia.Node
	// batched is true if there is one Shape of values for each sample.
	batched bool
	// varies is true if it depends on something whose gradient is wanted.
	varies bool
}

// graph computes on batches of up to capacity samples.
type graph struct {
	run             par.Runner
	capacity, batch int
	// training switches on dropout and the statistics of the batch; sampling
	// switches on other noise.
	training, sampling bool
	// groups is the number of equal parts of a batch that are normalised apart.
	groups int
	// noise holds the key of each sample's random draws.
	noise []uint64
	// streams counts the layers that draw from it.
	streams int

	expr    *gorgonia.ExprGraph
	machine gorgonia.VM
	nodes   int
	scratch [][]float32
	err     error
}

// building guards Gorgonia's global state. Built graphs run independently.
var building sync.Mutex

// newGraph compiles what describe adds to a graph.
func newGraph(run par.Runner, capacity int, describe func(*graph)) (*graph, error) {
	building.Lock()
	defer building.Unlock()
	g := &graph{run: run, capacity: capacity, groups: 1, noise: make([]uint64, capacity), expr: gorgonia.NewGraph(), scratch: make([][]float32, run.Workers())}
	if describe(g); g.err != nil {
		return nil, g.err
	}
	machine := gorgonia.NewTapeMachine(g.expr)
	runtime.SetFinalizer(machine, nil) // it only serves CUDA, and would keep this cycle of pointers alive
	g.machine = machine
	return g, nil
}

// execute runs the graph on the first samples of its inputs.
func (g *graph) execute(samples int) error {
	g.batch = samples
	g.machine.Reset()
	if err := g.machine.RunAll(); g.err == nil {
		g.err = err
	}
	return g.err
}

func (g *graph) fail(err error) {
	if g.err == nil {
		g.err = err
	}
}

// zeros makes an array that every step runs through, which large pages speed up.
func zeros(n int) []float32 {
	values := make([]float32, n)
	memory.WillFill(values)
	return values
}

func vector(data []float32) *tensor.Dense {
	return tensor.New(tensor.WithShape(len(data)), tensor.WithBacking(data))
}

// leaf makes a node that reads data on every run.
func (g *graph) leaf(shape Shape, data []float32, batched, varies bool) value {
	g.nodes++ // Gorgonia merges nodes that have the same name
	node := gorgonia.NewVector(g.expr, tensor.Float32, gorgonia.WithShape(len(data)), gorgonia.WithName(strconv.Itoa(g.nodes)), gorgonia.WithValue(vector(data)))
	return value{shape, node, batched, varies}
}

// input makes a node with room for a batch, which is filled through its samples.
func (g *graph) input(shape Shape, varies bool) value {
	return g.leaf(shape, zeros(g.capacity*shape.Size()), true, varies)
}

// samples returns the memory of an input, or the last result of another node.
func (v value) samples() []float32 { return v.node.Value().(*tensor.Dense).Float32s() }

func (v value) sample(i int) []float32 { return v.samples()[i*v.Size():][:v.Size()] }

// differentiate returns the gradients of the sum of output times seed.
func (g *graph) differentiate(output, seed value, by ...value) []value {
	if g.err != nil {
		return nil
	}
	var leaves gorgonia.Nodes
	for _, each := range by {
		leaves = append(leaves, each.node)
	}
	nodes, err := gorgonia.Backpropagate(gorgonia.Nodes{output.node}, gorgonia.Nodes{seed.node}, leaves)
	g.fail(err)
	gradients := slices.Clone(by)
	for i, node := range nodes {
		gradients[i].node = node
	}
	return gradients
}

// pass is what an operation works on, cut to the samples of this batch.
type pass struct {
	in  [][]float32
	out []float32
	// dOut is the gradient of out. Backward overwrites all of each dIn that is
	// not nil, and changes neither in, out nor dOut.
	dOut []float32
	dIn  [][]float32
}

// apply adds an operation. Its result is batched if its first input is.
func (g *graph) apply(shape Shape, forward, backward func(*pass), inputs ...value) value {
	return g.operation(value{Shape: shape, batched: inputs[0].batched}, forward, backward, inputs)
}

func (g *graph) operation(result value, forward, backward func(*pass), inputs []value) value {
	op := &fused{graph: g, inputs: inputs, backward: backward}
	op.in, op.dIn = make([][]float32, len(inputs)), make([][]float32, len(inputs))
	var children gorgonia.Nodes
	for _, input := range inputs {
		children, result.varies = append(children, input.node), result.varies || input.varies
	}
	op.step = g.newStep(len(inputs), g.room(result), func(values []gorgonia.Value) {
		for i, input := range inputs {
			op.in[i] = g.active(input, values[i])
		}
		op.out = g.active(result, op.result)
		forward(&op.pass)
	})
	result.node = g.link(op, children...)
	op.output = result
	return result
}

func (g *graph) link(op gorgonia.Op, children ...*gorgonia.Node) *gorgonia.Node {
	if g.err != nil {
		return nil
	}
	node, err := gorgonia.ApplyOp(op, children...)
	g.fail(err)
	return node
}

func (g *graph) room(v value) *tensor.Dense {
	if v.batched {
		return vector(zeros(g.capacity * v.Size()))
	}
	return vector(zeros(v.Size()))
}

func (g *graph) active(v value, content gorgonia.Value) []float32 {
	data := content.(*tensor.Dense).Float32s()
	if v.batched {
		return data[:g.batch*v.Size()]
	}
	return data
}

// step is a gorgonia.Op that owns its result, so that a run allocates none.
type step struct {
	graph     *graph
	id, arity int
	result    *tensor.Dense
	work      func([]gorgonia.Value)
}

func (g *graph) newStep(arity int, result *tensor.Dense, work func([]gorgonia.Value)) *step {
	g.nodes++ // Gorgonia merges ops that have the same hash
	return &step{g, g.nodes, arity, result, work}
}

func (s *step) Arity() int            { return s.arity }
func (s *step) ReturnsPtr() bool      { return false }
func (s *step) CallsExtern() bool     { return false }
func (s *step) OverwritesInput() int  { return -1 }
func (s *step) Hashcode() uint32      { return uint32(s.id) }
func (s *step) WriteHash(h hash.Hash) { _, _ = fmt.Fprint(h, s) }
func (s *step) String() string        { return "op" + strconv.Itoa(s.id) }

func (s *step) Type() hm.Type {
	return hm.NewFnType(slices.Repeat([]hm.Type{gorgonia.TensorType{Dims: 1, Of: tensor.Float32}}, s.arity+1)...)
}

func (s *step) InferShape(...gorgonia.DimSizer) (tensor.Shape, error) {
	return s.result.Shape().Clone(), nil
}

func (s *step) Do(inputs ...gorgonia.Value) (result gorgonia.Value, err error) {
	defer func() {
		// The machine has a goroutine of its own, where a panic would end the process.
		if cause := recover(); cause != nil {
			s.graph.fail(fmt.Errorf("internal error: %v", cause))
		}
		result, err = s.result, s.graph.err
	}()
	if s.work != nil {
		s.work(inputs)
	}
	return s.result, nil
}

// fused is a step that can be differentiated.
type fused struct {
	*step
	pass
	graph    *graph
	inputs   []value
	output   value
	backward func(*pass)
}

func (f *fused) DiffWRT(int) []bool {
	wanted := make([]bool, len(f.inputs))
	for i, input := range f.inputs {
		wanted[i] = input.varies
	}
	return wanted
}

// SymDiff adds one node that computes all gradients, and one to pick each.
func (f *fused) SymDiff(_ gorgonia.Nodes, output, gradient *gorgonia.Node) (gorgonia.Nodes, error) {
	g, gradients := f.graph, make([]*tensor.Dense, len(f.inputs))
	all := g.link(g.newStep(2, vector(make([]float32, 1)), func(values []gorgonia.Value) {
		f.dOut = g.active(f.output, values[1])
		for i, room := range gradients {
			if room != nil {
				f.dIn[i] = g.active(f.inputs[i], room)
			}
		}
		f.backward(&f.pass)
	}), output, gradient)
	picks := make(gorgonia.Nodes, len(f.inputs))
	for i, input := range f.inputs {
		if input.varies {
			gradients[i] = g.room(input)
			picks[i] = g.link(g.newStep(1, gradients[i], nil), all)
		}
	}
	return picks, g.err
}
