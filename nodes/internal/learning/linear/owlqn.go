package linear

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gyrus/gyrus/nodes/internal/numeric/linalg"
)

const (
	historyLength = 10
	// The search ends when the steepest slope has fallen by gradientTolerance,
	// or a step gains less than valueTolerance of the objective.
	gradientTolerance = 1e-6
	valueTolerance    = 1e-11
)

// minimize finds the least of smooth(x) + l1 |x[:penalised]|₁ from x = 0, by
// orthant-wise limited-memory quasi-Newton (Andrew and Gao 2007), which is
// L-BFGS when l1 is zero. gonum has no optimiser for an L1 term.
func minimize(smooth func(gradient, x []float64) (float64, error), size, penalised int, l1 float64, iterations int) (x []float64, converged bool, err error) {
	if l1 == 0 {
		penalised = 0
	}
	vector := func() []float64 { return make([]float64, size) }
	x, gradient, next, nextGradient, slope := vector(), vector(), vector(), vector(), vector()
	value, err := smooth(gradient, x)
	if err == nil && math.IsNaN(value+floats.Sum(gradient)) {
		err = linalg.ErrNotFinite
	}
	var steps, changes [][]float64
	var firstSlope float64
	for iteration := 0; iteration < iterations && err == nil; iteration++ {
		steepestSlope(slope, gradient, x, penalised, l1)
		steepest := floats.Norm(slope, math.Inf(1))
		if firstSlope = max(firstSlope, steepest); steepest <= gradientTolerance*min(firstSlope, 1e3) {
			return x, true, nil
		}
		direction := quasiNewtonDirection(slope, steps, changes)
		for j := range penalised {
			// Only weights at zero are held to the side that their slope
			// picks; holding the rest too would spoil the Newton step.
			if x[j] == 0 && direction[j]*slope[j] >= 0 {
				direction[j] = 0
			}
		}
		nextValue, accepted := value, false
		for length := 1.0; length > 1e-12 && !accepted && err == nil; length /= 2 {
			floats.AddScaledTo(next, x, length, direction)
			for j := range penalised {
				if next[j]*x[j] < 0 {
					next[j] = 0
				}
			}
			nextValue, err = smooth(nextGradient, next)
			nextValue += l1 * floats.Norm(next[:penalised], 1)
			accepted = nextValue <= value+1e-4*min(0, floats.Dot(slope, next)-floats.Dot(slope, x))
		}
		if stalled := !accepted || value-nextValue <= valueTolerance*value; stalled && len(steps) == 0 {
			return x, true, err
		} else if stalled {
			steps, changes = nil, nil // try once more, straight downhill
			continue
		}
		step, change := floats.SubTo(vector(), next, x), floats.SubTo(vector(), nextGradient, gradient)
		for j := range penalised {
			if next[j] == 0 && x[j] == 0 {
				change[j] = 0 // curvature among the weights in use
			}
		}
		if floats.Dot(step, change) > 0 {
			keep := max(0, len(steps)+1-historyLength)
			steps, changes = append(steps[keep:], step), append(changes[keep:], change)
		}
		x, next, gradient, nextGradient, value = next, x, nextGradient, gradient, nextValue
	}
	return x, false, err
}

// steepestSlope is the subgradient of least size.
func steepestSlope(slope, gradient, x []float64, penalised int, l1 float64) {
	copy(slope, gradient)
	for j := range penalised {
		if x[j] != 0 {
			slope[j] += math.Copysign(l1, x[j])
		} else {
			slope[j] = math.Copysign(max(0, math.Abs(slope[j])-l1), slope[j])
		}
	}
}

// quasiNewtonDirection is the two-loop recursion of L-BFGS.
func quasiNewtonDirection(slope []float64, steps, changes [][]float64) []float64 {
	direction, alphas := slices.Clone(slope), make([]float64, len(steps))
	for i, step := range slices.Backward(steps) {
		alphas[i] = floats.Dot(step, direction) / floats.Dot(step, changes[i])
		floats.AddScaled(direction, -alphas[i], changes[i])
	}
	scale := 1 / floats.Norm(slope, 2)
	if last := len(steps) - 1; last >= 0 {
		scale = floats.Dot(steps[last], changes[last]) / floats.Dot(changes[last], changes[last])
	}
	floats.Scale(scale, direction)
	for i, step := range steps {
		floats.AddScaled(direction, alphas[i]-floats.Dot(changes[i], direction)/floats.Dot(step, changes[i]), step)
	}
	floats.Scale(-1, direction)
	return direction
}
