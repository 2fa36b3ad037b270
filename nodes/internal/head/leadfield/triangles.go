package leadfield

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/gyrus/gyrus/nodes/internal/head/anatomy"
)

// integrator shares the solid angle of a surface among its vertices, for a
// potential that is linear on each triangle (de Munck 1992).
type integrator struct {
	points    []r3.Vec
	edges     []edge
	triangles []facet
}

type edge struct {
	from, to int
	length   float64
}

type facet struct {
	vertices, edges [3]int // edge k leads from vertex k to the next
	// sides holds the side opposite each vertex, and slopes the gradient of
	// each vertex's weight. The sides are divided by four times the squared area.
	sides, slopes [3]r3.Vec
	cross         r3.Vec
}

func newIntegrator(mesh *anatomy.Mesh) *integrator {
	s, numbers := &integrator{points: anatomy.Vectors(mesh.Points).All()}, map[[2]int]int{}
	for t := range slices.Chunk(mesh.Triangles, 3) {
		f := facet{vertices: [3]int(t), cross: r3.Cross(r3.Sub(s.points[t[1]], s.points[t[0]]), r3.Sub(s.points[t[2]], s.points[t[0]]))}
		for k, from := range t {
			to := t[(k+1)%3]
			key := [2]int{min(from, to), max(from, to)}
			if _, known := numbers[key]; !known {
				numbers[key], s.edges = len(s.edges), append(s.edges, edge{from, to, r3.Norm(r3.Sub(s.points[to], s.points[from]))})
			}
			f.edges[k], f.sides[k] = numbers[key], r3.Scale(1/r3.Norm2(f.cross), r3.Sub(s.points[to], s.points[t[(k+2)%3]]))
			f.slopes[k] = r3.Cross(f.sides[k], f.cross)
		}
		s.triangles = append(s.triangles, f)
	}
	return s
}

// rays holds what triangles share: the way to each vertex, and the mean of
// the inverse distance along each edge.
type rays struct {
	to            []r3.Vec
	lengths, mean []float64
}

func (s *integrator) newScratch() rays {
	return rays{make([]r3.Vec, len(s.points)), make([]float64, len(s.points)), make([]float64, len(s.edges))}
}

// solidAngles is seen from p, which is the vertex self if there is such a one.
func (s *integrator) solidAngles(p r3.Vec, self int, r rays) []float64 {
	for i, point := range s.points {
		r.to[i] = r3.Sub(point, p)
		r.lengths[i] = math.Sqrt(r3.Norm2(r.to[i]))
	}
	for i, e := range s.edges {
		ends := r.lengths[e.from] + r.lengths[e.to]
		r.mean[i] = math.Log((ends+e.length)/(ends-e.length)) / e.length
	}
	angles := make([]float64, len(s.points))
	var around []int
	for i := range s.triangles {
		f := &s.triangles[i]
		a, b, c := f.vertices[0], f.vertices[1], f.vertices[2]
		if a == self || b == self || c == self {
			around = append(around, a, b, c)
			continue
		}
		ya, yb, yc, la, lb, lc := r.to[a], r.to[b], r.to[c], r.lengths[a], r.lengths[b], r.lengths[c]
		triple := r3.Dot(ya, f.cross)
		angle := 2 * math.Atan2(triple, la*lb*lc+r3.Dot(ya, yb)*lc+r3.Dot(ya, yc)*lb+r3.Dot(yb, yc)*la)
		ga, gb, gc := r.mean[f.edges[0]], r.mean[f.edges[1]], r.mean[f.edges[2]]
		w := r3.Add(r3.Add(r3.Scale(ga-gc, ya), r3.Scale(gb-ga, yb)), r3.Scale(gc-gb, yc))
		shareA := triple*r3.Dot(f.sides[0], w) - angle*r3.Dot(f.slopes[0], yb)
		shareB := triple*r3.Dot(f.sides[1], w) - angle*r3.Dot(f.slopes[1], yc)
		angles[a] += shareA
		angles[b] += shareB
		angles[c] += angle - shareA - shareB
	}
	// What the flat triangles at p lack of a half space goes half to p, and half to its neighbours.
	if missing := 2*math.Pi - floats.Sum(angles); around != nil {
		for _, vertex := range around {
			angles[vertex] += missing * 3 / float64(4*len(around))
		}
		angles[self] = missing / 2
	}
	return angles
}

// nearestOn finds the point of a mesh that is nearest to p, as weights of a triangle's vertices.
func nearestOn(mesh *anatomy.Mesh, p r3.Vec) (triangle []int, weights [3]float64, distance float64) {
	distance = math.Inf(1)
	for t := range slices.Chunk(mesh.Triangles, 3) {
		corners := [3]r3.Vec{r3.Sub(mesh.At(t[0]), p), r3.Sub(mesh.At(t[1]), p), r3.Sub(mesh.At(t[2]), p)}
		try := func(w [3]float64) {
			at := r3.Add(r3.Add(r3.Scale(w[0], corners[0]), r3.Scale(w[1], corners[1])), r3.Scale(w[2], corners[2]))
			if r3.Norm2(at) < distance*distance && min(w[0], w[1], w[2]) >= 0 {
				triangle, weights, distance = t, w, r3.Norm(at)
			}
		}
		cross := r3.Cross(r3.Sub(corners[1], corners[0]), r3.Sub(corners[2], corners[0]))
		var inPlane [3]float64
		for k, corner := range corners {
			next := (k + 1) % 3
			inPlane[k] = r3.Dot(cross, r3.Cross(corners[next], corners[(k+2)%3])) / r3.Norm2(cross)
			side := r3.Sub(corners[next], corner)
			var onEdge [3]float64
			onEdge[next] = max(0, min(1, -r3.Dot(corner, side)/r3.Norm2(side)))
			onEdge[k] = 1 - onEdge[next]
			try(onEdge)
		}
		try(inPlane)
	}
	return triangle, weights, distance
}
