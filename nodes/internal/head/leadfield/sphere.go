package leadfield

import (
	"math"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/gyrus/gyrus/nodes/internal/head/anatomy"
	"github.com/gyrus/gyrus/nodes/internal/numeric/par"
)

// Sphere is a head of concentric layers.
type Sphere struct {
	Centre r3.Vec
	Radius float64
	// Radii are shares of Radius that rise to 1, and Conductivities are in S/m.
	Radii, Conductivities []float64
}

// StandardSphere is brain, fluid, skull and scalp, in a head of average size.
func StandardSphere() Sphere {
	return Sphere{r3.Vec{Z: 0.04}, 0.09, []float64{0.9, 0.92, 0.97, 1}, []float64{0.33, 1, 0.004, 0.33}}
}

// FitTemplate centres and scales the synthetic cortex to lie in the sphere.
func (s Sphere) FitTemplate() anatomy.Transform {
	scale := s.Radius / anatomy.TemplateRadius
	return anatomy.Transform{scale, 0, 0, s.Centre.X, 0, scale, 0, s.Centre.Y, 0, 0, scale, s.Centre.Z}
}

// FitSphere finds the sphere nearest to some points, by linear least squares.
// It fails unless they outline something of a head's size.
func FitSphere(points []r3.Vec) (centre r3.Vec, radius float64, ok bool) {
	if len(points) < 4 {
		return centre, 0, false
	}
	system, squares := mat.NewDense(len(points), 4, nil), mat.NewVecDense(len(points), nil)
	for i, p := range points {
		system.SetRow(i, []float64{2 * p.X, 2 * p.Y, 2 * p.Z, 1})
		squares.SetVec(i, r3.Norm2(p))
	}
	var x mat.VecDense
	if mat.Cond(system, 2) > 1e4 || x.SolveVec(system, squares) != nil {
		return centre, 0, false
	}
	centre = r3.Vec{X: x.AtVec(0), Y: x.AtVec(1), Z: x.AtVec(2)}
	radius = math.Sqrt(x.AtVec(3) + r3.Norm2(centre))
	return centre, radius, radius > 0.04 && radius < 0.15
}

// Holds implements Model. The layers do not change a magnetic field, so any
// dipole well short of the coils will do for them.
func (s Sphere) Holds(electric bool) func(r3.Vec) bool {
	reach := 1.25 * s.Radius
	if electric {
		reach = s.Radii[0] * s.Radius
	}
	return func(p r3.Vec) bool { return r3.Norm(r3.Sub(p, s.Centre)) < reach }
}

// seriesWeights gives what multiplies each Legendre term, from n = 1 on (Zhang 1995).
func (s Sphere) seriesWeights(terms int) []float64 {
	weights, last := make([]float64, terms), len(s.Radii)-1
	for i := range weights {
		// The lower row of the product of the interfaces' matrices. Its first
		// element is kept over the latest radius to the power 2n+1, which would underflow.
		n, m21, m22 := float64(i+1), 0.0, 1.0
		for k := range last {
			c := s.Conductivities[k] / s.Conductivities[k+1]
			m21, m22 = (m21*(n+(n+1)*c)+m22*n*(c-1))/(2*n+1), (m21*(n+1)*(c-1)+m22*(n+1+n*c))/(2*n+1)
			m21 *= math.Pow(s.Radii[k]/s.Radii[k+1], 2*n+1)
		}
		weights[i] = (2*n + 1) / (n*m22 + (n+1)*m21) / (4 * math.Pi * s.Conductivities[last] * s.Radius * s.Radius)
	}
	return weights
}

// Potentials implements Model with the exact series. Electrodes are moved
// along their radius onto the sphere.
func (s Sphere) Potentials(run par.Runner, electrodes, dipoles []r3.Vec) (Field, error) {
	const terms, negligible = 1000, 1e-8
	field, weights := newField(len(electrodes), len(dipoles)), s.seriesWeights(terms)
	return field, run.Parallel(len(electrodes), func(_, i int) error {
		e := r3.Unit(r3.Sub(electrodes[i], s.Centre))
		for j, dipole := range dipoles {
			u, depth := e, r3.Norm(r3.Sub(dipole, s.Centre))/s.Radius
			if depth > 0 {
				u = r3.Unit(r3.Sub(dipole, s.Centre))
			}
			x := r3.Dot(u, e)
			var radial, tangential float64
			before, legendre, slope, power := 1.0, x, 1.0, 1.0
			for k := 0; k < terms && power > negligible; k++ {
				n := float64(k + 1)
				radial, tangential = radial+weights[k]*power*n*legendre, tangential+weights[k]*power*slope
				before, legendre, slope = legendre, ((2*n+1)*x*legendre-n*before)*(1/(n+1)), (n+1)*legendre+x*slope
				power *= depth
			}
			field[i][j] = r3.Add(r3.Scale(radial-x*tangential, u), r3.Scale(tangential, e))
		}
		return nil
	})
}

// Fields implements Model with Sarvas's (1987) formula.
func (s Sphere) Fields(run par.Runner, coils []Coil, dipoles []r3.Vec) (Field, error) {
	field := newField(len(coils), len(dipoles))
	return field, run.Parallel(len(coils), func(_, i int) error {
		row, normal := field[i], coils[i].Normal
		for k, point := range coils[i].Points {
			at, weight := r3.Sub(point, s.Centre), magneticConstant*coils[i].Weights[k]
			r, along := r3.Norm(at), r3.Dot(at, normal)
			inverseR := 1 / r
			for j, dipole := range dipoles {
				source := r3.Sub(dipole, s.Centre)
				gap := r3.Sub(at, source)
				a2, ar := r3.Norm2(gap), r3.Dot(gap, at)
				a := math.Sqrt(a2)
				inverseF := 1 / (a * (r*a + ar))
				arOverA := ar * (r*a + ar) * inverseF
				gradient := (a2*inverseR+arOverA+2*a+2*r)*along - (a+2*r+arOverA)*r3.Dot(source, normal)
				row[j] = r3.Add(row[j], r3.Scale(weight*inverseF, r3.Sub(normal, r3.Scale(gradient*inverseF, at))))
			}
		}
		for j, dipole := range dipoles {
			row[j] = r3.Cross(r3.Sub(dipole, s.Centre), row[j])
		}
		return nil
	})
}
