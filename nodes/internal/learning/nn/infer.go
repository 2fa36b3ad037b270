package nn

import (
	"fmt"
	"math"

	"github.com/gyrus/gyrus/nodes/internal/numeric/par"
)

// Samples are read one at a time, so that a data set is never copied.
type Samples struct {
	Count int
	// At returns a sample, which it may build in scratch, a slice of its
	// length. It is called concurrently.
	At func(i int, scratch []float32) []float32
}

// SampleError is a sample that holds NaN or an infinite value.
type SampleError struct {
	Index int
	// Validation is true if it is one of a training's validation samples.
	Validation bool
}

func (e *SampleError) Error() string { return fmt.Sprintf("sample %d is not finite", e.Index) }

// feed copies samples to the start of dst.
func feed(run par.Runner, dst []float32, shape Shape, samples Samples, indices []int) error {
	step := max(1, 4*chunk/shape.Size())
	return run.Parallel(ceilDiv(len(indices), step), func(_, piece int) error {
		for i := piece * step; i < min(len(indices), (piece+1)*step); i++ {
			room := part(dst, i, shape)
			copy(room, samples.At(indices[i], room[:len(room):len(room)]))
			if !finite(sumOfSquares(room)) {
				return &SampleError{Index: indices[i]}
			}
		}
		return nil
	})
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

func counting(n int) []int {
	indices := make([]int, n)
	for i := range indices {
		indices[i] = i
	}
	return indices
}

// inferenceBatch fills the tiles of a product, unless samples are large.
func inferenceBatch(shape Shape, count int) int {
	return max(1, min(count, 48, (4<<20)/shape.Size()))
}

// sweep passes all samples through a graph. Before and after, which may be
// nil, are called with each sample's index and its place in the batch.
func (g *graph) sweep(x value, samples Samples, before, after func(index, place int)) error {
	all := counting(samples.Count)
	for first := 0; first < len(all); first += g.capacity {
		indices := all[first:min(len(all), first+g.capacity)]
		if err := feed(g.run, x.samples(), x.Shape, samples, indices); err != nil {
			return err
		}
		for place, index := range indices {
			if before != nil {
				before(index, place)
			}
		}
		if err := g.execute(len(indices)); err != nil {
			return err
		}
		for place, index := range indices {
			after(index, place)
		}
	}
	return nil
}

// Apply shows visit, in order, each sample's result at a named layer, or for
// "" at the last one. The values are valid during the call.
func (n *Network) Apply(run par.Runner, samples Samples, layer string, visit func(i int, values []float32)) error {
	var x, y value
	g, err := newGraph(run, inferenceBatch(n.Input, samples.Count), func(g *graph) {
		x = g.input(n.Input, false)
		y = g.wire(n, x, false, layer).output
	})
	if err != nil {
		return err
	}
	return g.sweep(x, samples, nil, func(index, place int) { visit(index, y.sample(place)) })
}

// InputGradients is like Apply, for the gradient of one of the last layer's
// values by the input.
func (n *Network) InputGradients(run par.Runner, samples Samples, output func(i int) int, visit func(i int, gradient []float32)) error {
	var x, seed value
	var gradients []value
	g, err := newGraph(run, inferenceBatch(n.Input, samples.Count), func(g *graph) {
		x = g.input(n.Input, true)
		y := g.wire(n, x, false, "").output
		seed = g.input(y.Shape, false)
		gradients = g.differentiate(y, seed, x)
	})
	if err != nil {
		return err
	}
	return g.sweep(x, samples,
		func(index, place int) { cleared(seed.sample(place))[output(index)] = 1 },
		func(index, place int) { visit(index, gradients[0].sample(place)) })
}
