package nn

import "github.com/gyrus/gyrus/nodes/internal/numeric/simd"

// gruSamples is the number of sequences that advance together: two tiles of a
// product, whose gates stay in cache from the projection to the recurrence.
const gruSamples = 12

// gru runs a gated recurrent unit along the columns, from a state of zero. The
// gates are stored as reset r, update z and candidate n.
//
//	original (Cho et al. 2014): n = tanh(Wx + b + U(r h)),      h = (1-z) h + z n
//	PyTorch:                    n = tanh(Wx + b + r (Uh + b')), h = z h + (1-z) n
type gru struct {
	g            *graph
	in           Shape
	steps, units int
	pytorch      bool
	// These have a row for each sample and step. Backward replaces the gates by
	// their gradients. Inner is r h, or Uh + b' and later its gradient.
	gates, previous, inner []float32
	// carry and spare have a row for each sample.
	carry, spare []float32

	inRows, inCols, gateRows, stateRows, byStep, weightRows []int32
	// These pick one step of each sample.
	gateStarts, stateStarts, carryStarts, counting []int32

	gating, candidate simd.Panels
	// partials holds the gradients of the weights for each group of sequences.
	partials [][][]float32
}

// gru takes the input weights, the recurrent weights and the bias, and in
// PyTorch's form the recurrent bias.
func (g *graph) gru(x value, weights ...value) value {
	units, rows := weights[2].Size()/3, g.capacity*x.Cols
	r := &gru{
		g: g, in: x.Shape, steps: x.Cols, units: units, pytorch: len(weights) == 4, weightRows: simd.Offsets(max(units, x.Rows*x.Maps), 3*units),
		gates: zeros(3 * rows * units), previous: zeros(rows * units), inner: zeros(rows * units),
		carry: make([]float32, g.capacity*units), spare: make([]float32, g.capacity*units),
		byStep: simd.Offsets(x.Cols, x.Rows*x.Maps), gateRows: simd.Offsets(rows, 3*units), stateRows: simd.Offsets(rows, units), counting: simd.Offsets(3*units, 1),
		gateStarts: simd.Offsets(g.capacity, 3*units*x.Cols), stateStarts: simd.Offsets(g.capacity, units*x.Cols), carryStarts: simd.Offsets(g.capacity, units),
	}
	for row := range rows {
		r.inRows = append(r.inRows, int32(row/x.Cols*x.Size()+x.at(0, row%x.Cols)))
	}
	for feature := range x.Rows * x.Maps {
		r.inCols = append(r.inCols, int32(x.at(feature/x.Maps, 0)+feature%x.Maps))
	}
	for first := 0; first < g.capacity && weights[0].varies; first += gruSamples {
		partial := make([][]float32, len(weights))
		for i, each := range weights {
			partial[i] = make([]float32, each.Size())
		}
		r.partials = append(r.partials, partial)
	}
	return g.apply(Shape{1, x.Cols, units}, r.forward, r.backward, append([]value{x}, weights...)...)
}

// at returns the gates and the rows of previous and inner for a sample and step.
func (r *gru) at(sample, step int) (reset, update, candidate, previous, inner []float32) {
	n, row := r.units, (sample*r.steps+step)*r.units
	return r.gates[3*row:][:n], r.gates[3*row+n:][:n], r.gates[3*row+2*n:][:n], r.previous[row:][:n], r.inner[row:][:n]
}

func (r *gru) forward(p *pass) {
	n := r.units
	recurrent := simd.Dense(p.in[2], n, 3*n)
	r.gating.Pack(recurrent.Slice(0, 0, n, 2*n))
	r.candidate.Pack(recurrent.Slice(0, 2*n, n, n))
	r.g.ranges(r.g.batch, gruSamples, func(_, from, to int) {
		first, end := from*r.steps, to*r.steps
		simd.Product(simd.Target{Data: r.gates, Rows: r.gateRows[first:end]}, simd.Indexed{Data: p.in[0], Rows: r.inRows[first:end], Cols: r.inCols},
			simd.Dense(p.in[1], len(r.inCols), 3*n), simd.Overwrite)
		for step := range r.steps {
			r.advance(p, from, to, step)
		}
	})
}

func (r *gru) advance(p *pass, from, to, step int) {
	n := r.units
	states := func(data []float32) simd.Indexed {
		return simd.Indexed{Data: data[step*n:], Rows: r.stateStarts[from:to], Cols: r.counting[:n]}
	}
	r.gating.Multiply(simd.Target{Data: r.gates[3*step*n:], Rows: r.gateStarts[from:to]}, states(r.previous), simd.Accumulate)
	if r.pytorch {
		r.candidate.Multiply(simd.Target{Data: r.inner[step*n:], Rows: r.stateStarts[from:to]}, states(r.previous), simd.Overwrite)
	}
	for sample := from; sample < to; sample++ {
		reset, _, candidate, previous, inner := r.at(sample, step)
		simd.Add(reset[:3*n], reset[:3*n], p.in[3])
		if r.pytorch {
			simd.Add(reset[:2*n], reset[:2*n], p.in[4])
			simd.Add(inner, inner, p.in[4][2*n:])
		}
		simd.Sigmoid(reset[:2*n], reset[:2*n])
		if r.pytorch {
			simd.MulAdd(candidate, reset, inner, candidate)
		} else {
			simd.Mul(inner, reset, previous)
		}
	}
	if !r.pytorch {
		r.candidate.Multiply(simd.Target{Data: r.gates[(3*step+2)*n:], Rows: r.gateStarts[from:to]}, states(r.inner), simd.Accumulate)
	}
	for sample := from; sample < to; sample++ {
		_, update, candidate, previous, _ := r.at(sample, step)
		row := (sample*r.steps + step) * n
		state := p.out[row:][:n]
		simd.Tanh(candidate, candidate)
		if r.pytorch {
			simd.Blend(state, candidate, previous, update)
		} else {
			simd.Blend(state, previous, candidate, update)
		}
		if step+1 < r.steps {
			copy(r.previous[row+n:], state)
		}
	}
}

func (r *gru) backward(p *pass) {
	n := r.units
	recurrent := simd.Dense(p.in[2], n, 3*n).T()
	r.gating.Pack(recurrent.Slice(0, 0, 2*n, n))
	r.candidate.Pack(recurrent.Slice(2*n, 0, n, n))
	r.g.ranges(r.g.batch, gruSamples, func(worker, from, to int) {
		clear(r.carry[from*n : to*n])
		for step := r.steps - 1; step >= 0; step-- {
			r.retreat(p, worker, from, to, step)
		}
		for sample := from; sample < to && p.dIn[0] != nil; sample++ {
			r.inputGradient(p, worker, sample)
		}
		if p.dIn[1] != nil {
			r.weightGradients(r.partials[from/gruSamples], p.in[0], from*r.steps, to*r.steps)
		}
	})
	for i, dst := range p.dIn[1:] {
		clear(dst)
		for _, partial := range r.partials[:min(len(r.partials), ceilDiv(r.g.batch, gruSamples))] {
			simd.Add(dst, dst, partial[i])
		}
	}
}

// weightGradients sums over some rows, while their gates are still in cache.
func (r *gru) weightGradients(dst [][]float32, input []float32, first, end int) {
	n, rows := r.units, end-first
	dGates := simd.Dense(r.gates[3*n*first:], rows, 3*n)
	sum := func(dst []float32, x simd.Indexed, dy simd.Matrix[float32]) {
		simd.Product(simd.Target{Data: dst, Rows: r.weightRows[:len(x.Cols)]}, x.T(), dy, simd.Overwrite)
	}
	states := func(data []float32) simd.Indexed {
		return simd.Indexed{Data: data, Rows: r.stateRows[first:end], Cols: r.counting[:n]}
	}
	sum(dst[0], simd.Indexed{Data: input, Rows: r.inRows[first:end], Cols: r.inCols}, dGates)
	sum(dst[1], states(r.previous), dGates.Slice(0, 0, rows, 2*n))
	sumRows(dst[2], dGates)
	if !r.pytorch {
		sum(dst[1][2*n:], states(r.inner), dGates.Slice(0, 2*n, rows, n))
		return
	}
	dInner := simd.Dense(r.inner[n*first:], rows, n)
	sum(dst[1][2*n:], states(r.previous), dInner)
	copy(dst[3], dst[2])
	sumRows(dst[3][2*n:], dInner)
}

func sumRows(dst []float32, m simd.Matrix[float32]) {
	clear(dst)
	for row := range m.Rows {
		simd.Add(dst, dst, m.Data[row*m.RowStride:])
	}
}

// retreat takes carry from the gradient of this step's state, as far as later
// steps made it, to that of the state before.
func (r *gru) retreat(p *pass, worker, from, to, step int) {
	n, difference := r.units, r.g.spare(worker, r.units)
	for sample := from; sample < to; sample++ {
		reset, update, candidate, previous, inner := r.at(sample, step)
		carry, spare := r.carry[sample*n:][:n], r.spare[sample*n:][:n]
		simd.Add(carry, carry, p.dOut[(sample*r.steps+step)*n:])
		// The state is a + z (b - a).
		a, b := previous, candidate
		if r.pytorch {
			a, b = b, a
		}
		simd.Mul(spare, carry, update) // the gradient of b
		simd.Sub(carry, carry, spare)  // that of a, which is (1-z) times the state's
		simd.Sub(difference, b, a)
		simd.Mul(update, update, carry)
		simd.Mul(update, update, difference)
		if !r.pytorch {
			simd.TanhGradient(candidate, spare, candidate)
			continue
		}
		simd.TanhGradient(candidate, carry, candidate)
		copy(carry, spare)
		simd.Mul(spare, candidate, inner)
		simd.Mul(inner, candidate, reset)
		simd.SigmoidGradient(reset, spare, reset)
	}
	carries := simd.Target{Data: r.carry, Rows: r.carryStarts[from:to]}
	if r.pytorch {
		r.candidate.Multiply(carries, simd.Indexed{Data: r.inner[step*n:], Rows: r.stateStarts[from:to], Cols: r.counting[:n]}, simd.Accumulate)
	} else {
		r.candidate.Multiply(simd.Target{Data: r.spare, Rows: carries.Rows}, simd.Indexed{Data: r.gates[(3*step+2)*n:], Rows: r.gateStarts[from:to], Cols: r.counting[:n]}, simd.Overwrite)
		for sample := from; sample < to; sample++ {
			reset, _, _, previous, _ := r.at(sample, step)
			carry, dInner := r.carry[sample*n:][:n], r.spare[sample*n:][:n]
			simd.MulAdd(carry, dInner, reset, carry)
			simd.Mul(dInner, dInner, previous)
			simd.SigmoidGradient(reset, dInner, reset)
		}
	}
	r.gating.Multiply(carries, simd.Indexed{Data: r.gates[3*step*n:], Rows: r.gateStarts[from:to], Cols: r.counting[:2*n]}, simd.Accumulate)
}

// inputGradient projects the gates' gradients back, and lays them out like the input.
func (r *gru) inputGradient(p *pass, worker, sample int) {
	features, first := len(r.inCols), sample*r.steps
	dGates := simd.Indexed{Data: r.gates, Rows: r.gateRows[first:][:r.steps], Cols: r.counting}
	weights := simd.Dense(p.in[1], features, 3*r.units).T()
	if r.in.Rows == 1 {
		simd.Product(simd.Target{Data: p.dIn[0], Rows: r.inRows[first:][:r.steps]}, dGates, weights, simd.Overwrite)
		return
	}
	byStep := r.g.spare(worker, r.in.Size())
	simd.Product(simd.Target{Data: byStep, Rows: r.byStep}, dGates, weights, simd.Overwrite)
	for step, row := range r.inRows[first:][:r.steps] {
		for feature, col := range r.inCols {
			p.dIn[0][row+col] = byStep[step*features+feature]
		}
	}
}
