package nn

import (
	"math"

	"github.com/gyrus/gyrus/nodes/internal/formats/safetensors"
	"github.com/gyrus/gyrus/nodes/internal/numeric/simd"
)

// Adam holds the settings of the optimiser, which follows PyTorch's.
type Adam struct {
	// The rate after t steps is Rate / (1 + Decay t).
	Rate, Decay           float64
	Beta1, Beta2, Epsilon float64
}

type optimiser struct {
	Adam
	g              *graph
	params         []learned
	gradients      []value
	means, squares [][]float32
	step           simd.AdamStep
}

// minimise adds the gradients of the sum of some losses to a network's graph.
func (w *wiring) minimise(settings Adam, losses ...value) *optimiser {
	g, sum := w.g, losses[0]
	for _, loss := range losses[1:] {
		sum = g.add(sum, loss, activation{})
	}
	o, values := &optimiser{Adam: settings, g: g, params: w.learned}, []value{}
	for _, param := range w.learned {
		values = append(values, param.value)
		o.means, o.squares = append(o.means, zeros(param.Size())), append(o.squares, zeros(param.Size()))
	}
	o.gradients = g.differentiate(sum, g.leaf(flat(1), []float32{1}, false, false), values...)
	return o
}

// update follows a run of the graph. Done counts the earlier updates.
func (o *optimiser) update(done int) error {
	root := math.Sqrt(1 - math.Pow(o.Beta2, float64(done+1)))
	rate := o.Rate / (1 + o.Decay*float64(done)) * root / (1 - math.Pow(o.Beta1, float64(done+1)))
	o.step = simd.AdamStep{MeanShare: float32(1 - o.Beta1), SquareShare: float32(1 - o.Beta2), Rate: float32(rate), Epsilon: float32(o.Epsilon * root)}
	for i, param := range o.params {
		gradient := o.gradients[i].samples()
		o.g.ranges(len(gradient), 4*chunk, func(_, from, to int) {
			simd.Adam(param.weights[from:to], gradient[from:], o.means[i][from:], o.squares[i][from:], &o.step)
		})
		if param.spec.maxNorm > 0 {
			constrain(param.weights, o.g.spare(0, param.spec.shape[len(param.spec.shape)-1]), param.spec.maxNorm)
		}
	}
	return o.g.err
}

// constrain shortens the columns that are longer than most. It needs a row of scratch.
func constrain(weights, row []float32, most float64) {
	columns := simd.Strip{Data: weights, Stride: len(row)}
	simd.SumProducts(cleared(row), columns, columns, len(weights)/len(row))
	for i, square := range row {
		row[i] = float32(min(1, most/math.Sqrt(float64(square))))
	}
	for at := 0; at < len(weights); at += len(row) {
		simd.Mul(weights[at:][:len(row)], weights[at:], row)
	}
}

// state lists the memory that a checkpoint must hold.
func (o *optimiser) state() (tensors []safetensors.Tensor) {
	for i, param := range o.params {
		tensors = append(tensors,
			safetensors.Tensor{Name: "adam_mean/" + param.name, Shape: param.spec.shape, Data: o.means[i]},
			safetensors.Tensor{Name: "adam_square/" + param.name, Shape: param.spec.shape, Data: o.squares[i]})
	}
	return tensors
}
