package scalp

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r3"
)

// Directions gives unit vectors from the centre of the sphere that fits the
// positions best, or from the origin if they are too few or too flat to tell.
func Directions(positions [][]float64) []r3.Vec {
	var centre r3.Vec
	if n := len(positions); n >= 6 {
		// |p|² = 2 p·c + (r² - |c|²) is linear in the unknowns.
		design, squares, reach := mat.NewDense(n, 4, nil), mat.NewVecDense(n, nil), 0.0
		for i, p := range positions {
			design.SetRow(i, []float64{2 * p[0], 2 * p[1], 2 * p[2], 1})
			squares.SetVec(i, p[0]*p[0]+p[1]*p[1]+p[2]*p[2])
			reach = max(reach, math.Sqrt(squares.AtVec(i)))
		}
		var fit mat.VecDense
		if mat.Cond(design, 2) < 1e5 && fit.SolveVec(design, squares) == nil {
			if fitted := (r3.Vec{X: fit.AtVec(0), Y: fit.AtVec(1), Z: fit.AtVec(2)}); r3.Norm(fitted) < reach {
				centre = fitted
			}
		}
	}
	directions := make([]r3.Vec, len(positions))
	for i, p := range positions {
		directions[i] = r3.Unit(r3.Sub(r3.Vec{X: p[0], Y: p[1], Z: p[2]}, centre))
	}
	return directions
}

// Flatten projects a direction onto the plane, keeping its distance from the
// vertex. The equator becomes the unit circle.
func Flatten(direction r3.Vec) (x, y float64) {
	sin, cos := math.Sincos(math.Atan2(direction.Y, direction.X))
	radius := math.Acos(max(-1, min(1, direction.Z))) / (math.Pi / 2)
	return radius * cos, radius * sin
}

// SplineWeights gives, by rows, the weights of the known directions that
// estimate each wanted one: spherical splines of order 4 (Perrin et al. 1989).
func SplineWeights(known, wanted []r3.Vec) ([]float64, error) {
	const smoothing = 1e-5
	n := len(known)
	system, targets := mat.NewDense(n+1, n+1, nil), mat.NewDense(n+1, len(wanted), nil)
	for i, a := range known {
		for j, b := range known {
			system.Set(i, j, splineKernel(r3.Dot(a, b)))
		}
		system.Set(i, i, system.At(i, i)+smoothing)
		system.Set(i, n, 1)
		system.Set(n, i, 1)
		for j, b := range wanted {
			targets.Set(i, j, splineKernel(r3.Dot(a, b)))
			targets.Set(n, j, 1)
		}
	}
	var solution mat.Dense
	if solution.Solve(system, targets) != nil || math.IsNaN(mat.Sum(&solution)) {
		return nil, errors.New("the positions do not span a surface")
	}
	return mat.DenseCopyOf(solution.Slice(0, n, 0, len(wanted)).T()).RawMatrix().Data, nil
}

func splineKernel(cosine float64) (sum float64) {
	before, legendre := 1.0, cosine
	for n := 1.0; n <= 50; n++ {
		stiffness := n * n * (n + 1) * (n + 1)
		sum += (2*n + 1) / (stiffness * stiffness) * legendre
		before, legendre = legendre, ((2*n+1)*cosine*legendre-n*before)/(n+1)
	}
	return sum / (4 * math.Pi)
}
