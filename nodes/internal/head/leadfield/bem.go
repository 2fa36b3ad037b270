package leadfield

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/gyrus/gyrus/nodes/internal/head/anatomy"
	"github.com/gyrus/gyrus/nodes/internal/numeric/linalg"
	"github.com/gyrus/gyrus/nodes/internal/numeric/par"
	"github.com/gyrus/gyrus/nodes/internal/numeric/simd"
	"github.com/gyrus/gyrus/nodes/internal/numeric/sliceops"
)

// BEM is a boundary element model with linear collocation (Mosher et al. 1999):
// the inner skull, and for EEG also the outer skull and the scalp.
//
// It never inverts the system. It solves the transposed one for each sensor,
// which is a third of the work.
type BEM []anatomy.Boundary

var boundaryNames = []string{"inner skull", "outer skull", "scalp"}

// Check is an error unless the surfaces are closed, and nested in order.
func (b BEM) Check() error {
	const mostVertices = 12_000
	if len(b) != 1 && len(b) != 3 {
		return fmt.Errorf("there are %d surfaces, and a model has one or three", len(b))
	}
	for i, boundary := range b {
		switch width := boundary.Width(); {
		case width > 0.5 || width < 0.04:
			return fmt.Errorf("the %s is %.3g m wide, as if millimetres and metres were mixed up", boundaryNames[i], width)
		case boundary.Len() > mostVertices:
			return fmt.Errorf("the %s has %d vertices, and at most %d can be solved for", boundaryNames[i], boundary.Len(), mostVertices)
		case !boundary.Closed():
			return fmt.Errorf("the %s is not a closed surface", boundaryNames[i])
		case !(boundary.Conductivity > 0):
			return fmt.Errorf("the %s has no conductivity", boundaryNames[i])
		}
	}
	for i, outer := range b[1:] {
		inOuter, inInner := outer.Encloses(), b[i].Encloses()
		outside := len(slices.DeleteFunc(anatomy.Vectors(b[i].Points).All(), inOuter))
		if inside := outer.Len() - len(slices.DeleteFunc(anatomy.Vectors(outer.Points).All(), inInner)); outside+inside > 0 {
			return fmt.Errorf("the %s and the %s cross, or are out of order: %d of their vertices lie on the wrong side", boundaryNames[i], boundaryNames[i+1], outside+inside)
		}
	}
	return nil
}

// Holds implements Model.
func (b BEM) Holds(bool) func(r3.Vec) bool { return b[0].Encloses() }

// points lists all vertices, with the sum and the difference of the
// conductivities inside and outside each.
func (b BEM) points() (points []r3.Vec, sum, jump []float64) {
	for i, boundary := range b {
		outside := 0.0
		if i+1 < len(b) {
			outside = b[i+1].Conductivity
		}
		for _, p := range anatomy.Vectors(boundary.Points).All() {
			points, sum, jump = append(points, p), append(sum, boundary.Conductivity+outside), append(jump, boundary.Conductivity-outside)
		}
	}
	return points, sum, jump
}

// factorise builds and factorises the transpose of the deflated system. If
// isolate is set, it does the same for the inner skull by itself.
func (b BEM) factorise(run par.Runner, isolate bool) (system, isolated *linalg.LU, err error) {
	const block = 32
	points, sum, jump := b.points()
	n, inner := len(points), b[0].Len()
	transposed, alone := make([]float64, n*n), []float64(nil)
	if isolate {
		alone = make([]float64, inner*inner)
	}
	start := 0
	for _, boundary := range b {
		surface := newIntegrator(boundary.Mesh)
		err := run.Parallel((n+block-1)/block, func(_, k int) error {
			scratch, first := surface.newScratch(), k*block
			angles := make([][]float64, min(block, n-first))
			for i := range angles {
				angles[i] = surface.solidAngles(points[first+i], first+i-start, scratch)
			}
			for j := start; j < start+boundary.Len(); j++ {
				for offset, row := range angles {
					i, share := first+offset, row[j-start]/(2*math.Pi)
					transposed[j*n+i] = 1/float64(n) - jump[j]/sum[i]*share
					if isolate && i < inner && j < inner {
						alone[j*inner+i] = 1/float64(inner) - share
					}
				}
			}
			return nil
		})
		if start += boundary.Len(); err != nil {
			return nil, nil, err
		}
	}
	withIdentity := func(a []float64, size int) (*linalg.LU, error) {
		for i := range size {
			a[i*size+i]++
		}
		return linalg.Factorise(run, a, size)
	}
	if system, err = withIdentity(transposed, n); err == nil && isolate {
		isolated, err = withIdentity(alone, inner)
	}
	return system, isolated, err
}

// Potentials implements Model. Each electrode takes the potential of the
// nearest point of the scalp.
func (b BEM) Potentials(run par.Runner, electrodes, dipoles []r3.Vec) (Field, error) {
	if len(b) != 3 {
		return nil, errors.New("EEG needs three surfaces: the inner skull, the outer skull and the scalp")
	}
	m, inner, first := len(electrodes), b[0].Len(), b[0].Len()+b[1].Len()
	pickup := make([]float64, (first+b[2].Len())*m)
	for e, electrode := range electrodes {
		triangle, weights, distance := nearestOn(b[2].Mesh, electrode)
		if distance > 0.04 {
			return nil, fmt.Errorf("an electrode lies %.0f mm from the scalp, so the co-registration is wrong", 1000*distance)
		}
		for k, vertex := range triangle {
			pickup[(first+vertex)*m+e] = weights[k]
		}
	}
	// A poorly conducting skull needs Hämäläinen and Sarvas's (1989) isolated problem.
	ratio := b[1].Conductivity / b[0].Conductivity
	system, isolated, err := b.factorise(run, ratio <= 0.1)
	if err != nil {
		return nil, err
	}
	if system.Solve(pickup); isolated != nil {
		correction := slices.Clone(pickup[:inner*m])
		isolated.Solve(correction)
		floats.AddScaled(pickup[:inner*m], -2, correction)
		floats.Scale(ratio, pickup)
	}
	return b.volumeCurrents(run, pickup, dipoles)
}

// Fields implements Model with the inner skull alone, by Geselowitz's formula.
func (b BEM) Fields(run par.Runner, coils []Coil, dipoles []r3.Vec) (Field, error) {
	b = b[:1]
	// kernel sums normal x (r - p)/|r - p|³ over the points r of a coil.
	kernel := func(coil Coil, p r3.Vec) (sum r3.Vec) {
		for k, point := range coil.Points {
			gap := r3.Sub(point, p)
			square := r3.Norm2(gap)
			sum = r3.Add(sum, r3.Scale(coil.Weights[k]/(square*math.Sqrt(square)), gap))
		}
		return r3.Scale(magneticConstant, r3.Cross(coil.Normal, sum))
	}
	pickup := make([]float64, 0, b[0].Len()*len(coils))
	for vertex, area := range b[0].Areas() {
		for _, coil := range coils {
			pickup = append(pickup, b[0].Conductivity*r3.Dot(kernel(coil, b[0].At(vertex)), area))
		}
	}
	system, _, err := b.factorise(run, false)
	if err != nil {
		return nil, err
	}
	system.Solve(pickup)
	field, err := b.volumeCurrents(run, pickup, dipoles)
	if err != nil {
		return nil, err
	}
	return field, run.Parallel(len(coils), func(_, i int) error {
		for j, dipole := range dipoles {
			field[i][j] = r3.Sub(field[i][j], kernel(coils[i], dipole))
		}
		return nil
	})
}

// volumeCurrents weighs the potentials that the dipoles would cause in an
// infinite medium by pickup, which is vertices x sensors.
func (b BEM) volumeCurrents(run par.Runner, pickup []float64, dipoles []r3.Vec) (Field, error) {
	const block = 64
	points, sum, _ := b.points()
	n, m := len(points), len(pickup)/len(points)
	field, scratch := newField(m, len(dipoles)), make([][]float64, run.Workers())
	return field, run.Parallel((len(dipoles)+block-1)/block, func(worker, k int) error {
		own := dipoles[k*block : min(len(dipoles), (k+1)*block)]
		scratch[worker] = sliceops.Resize(scratch[worker], 3*len(own)*n)
		infinite, measured := scratch[worker], make([]float64, 3*len(own)*m)
		for j, dipole := range own {
			x, y, z := infinite[3*j*n:][:n], infinite[(3*j+1)*n:][:n], infinite[(3*j+2)*n:][:n]
			for i, p := range points {
				gap := r3.Sub(p, dipole)
				square := r3.Norm2(gap)
				scale := 1 / (2 * math.Pi * sum[i] * square * math.Sqrt(square))
				x[i], y[i], z[i] = scale*gap.X, scale*gap.Y, scale*gap.Z
			}
		}
		simd.Gemm(simd.Dense(measured, 3*len(own), m), simd.Dense(infinite, 3*len(own), n), simd.Dense(pickup, n, m))
		for i, row := range field {
			for j := range own {
				row[k*block+j] = r3.Vec{X: measured[3*j*m+i], Y: measured[(3*j+1)*m+i], Z: measured[(3*j+2)*m+i]}
			}
		}
		return nil
	})
}
