// Package anatomy holds surfaces of the head and cortex, and reads their files.
// Lengths are metres. Its types are stored in caches, so their fields keep
// their names.
package anatomy

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"
)

// Vectors holds x, y and z of each of some points or directions.
type Vectors []float32

// Len is the number of vectors.
func (v Vectors) Len() int { return len(v) / 3 }

// At returns one vector.
func (v Vectors) At(i int) r3.Vec {
	return r3.Vec{X: float64(v[3*i]), Y: float64(v[3*i+1]), Z: float64(v[3*i+2])}
}

// All returns the vectors in double precision.
func (v Vectors) All() []r3.Vec {
	all := make([]r3.Vec, v.Len())
	for i := range all {
		all[i] = v.At(i)
	}
	return all
}

// Pack is the inverse of All.
func Pack(vectors []r3.Vec) []float32 {
	packed := make([]float32, 0, 3*len(vectors))
	for _, p := range vectors {
		packed = append(packed, float32(p.X), float32(p.Y), float32(p.Z))
	}
	return packed
}

// Transform is a 4 x 4 matrix by rows. An empty one changes nothing.
type Transform []float64

// Turn maps a direction.
func (t Transform) Turn(p r3.Vec) r3.Vec {
	if len(t) == 0 {
		return p
	}
	return r3.Vec{X: t[0]*p.X + t[1]*p.Y + t[2]*p.Z, Y: t[4]*p.X + t[5]*p.Y + t[6]*p.Z, Z: t[8]*p.X + t[9]*p.Y + t[10]*p.Z}
}

// Move maps a point.
func (t Transform) Move(p r3.Vec) r3.Vec {
	if len(t) == 0 {
		return p
	}
	return r3.Add(t.Turn(p), r3.Vec{X: t[3], Y: t[7], Z: t[11]})
}

// Mesh is a surface of triangles.
type Mesh struct {
	// Points are Vectors.
	Points []float32
	// Triangles holds three vertices each, anticlockwise from outside.
	Triangles []int
}

// Len is the number of vertices.
func (m *Mesh) Len() int { return len(m.Points) / 3 }

// At is the position of a vertex.
func (m *Mesh) At(i int) r3.Vec { return Vectors(m.Points).At(i) }

// Moved returns the mesh in another frame.
func (m *Mesh) Moved(t Transform) *Mesh {
	points := Vectors(m.Points).All()
	for i, p := range points {
		points[i] = t.Move(p)
	}
	return &Mesh{Pack(points), m.Triangles}
}

// Width is the longest side of the box around the mesh.
func (m *Mesh) Width() (width float64) {
	for axis := range 3 {
		low, high := math.Inf(1), math.Inf(-1)
		for i := axis; i < len(m.Points); i += 3 {
			low, high = min(low, float64(m.Points[i])), max(high, float64(m.Points[i]))
		}
		width = max(width, high-low)
	}
	return width
}

// cross is the normal of a triangle, as long as twice its area.
func (m *Mesh) cross(triangle []int) r3.Vec {
	a := m.At(triangle[0])
	return r3.Cross(r3.Sub(m.At(triangle[1]), a), r3.Sub(m.At(triangle[2]), a))
}

// Areas gives each vertex a third of the vector area of its triangles.
func (m *Mesh) Areas() []r3.Vec {
	areas := make([]r3.Vec, m.Len())
	for triangle := range slices.Chunk(m.Triangles, 3) {
		share := r3.Scale(1.0/6, m.cross(triangle))
		for _, vertex := range triangle {
			areas[vertex] = r3.Add(areas[vertex], share)
		}
	}
	return areas
}

// normals averages the unit normals of the triangles at each vertex.
func (m *Mesh) normals() []r3.Vec {
	normals := make([]r3.Vec, m.Len())
	for triangle := range slices.Chunk(m.Triangles, 3) {
		if cross := m.cross(triangle); cross != (r3.Vec{}) {
			for _, vertex := range triangle {
				normals[vertex] = r3.Add(normals[vertex], r3.Unit(cross))
			}
		}
	}
	for i, normal := range normals {
		if normals[i] = r3.Unit(normal); normal == (r3.Vec{}) {
			normals[i] = r3.Vec{Z: 1}
		}
	}
	return normals
}

// tidy checks a mesh that was read, and turns its triangles outward.
func (m *Mesh) tidy() error {
	if m.Len() < 4 || len(m.Triangles) < 12 || len(m.Triangles)%3 != 0 || len(m.Points)%3 != 0 {
		return fmt.Errorf("it has %d vertices and %d triangles, which make no surface", m.Len(), len(m.Triangles)/3)
	}
	if low, high := slices.Min(m.Triangles), slices.Max(m.Triangles); low < 0 || high >= m.Len() {
		return fmt.Errorf("its triangles use the vertices %d to %d, but it has %d", low, high, m.Len())
	}
	volume := 0.0
	for triangle := range slices.Chunk(m.Triangles, 3) {
		volume += r3.Dot(r3.Sub(m.At(triangle[0]), m.At(0)), m.cross(triangle))
	}
	if width := m.Width(); math.IsNaN(width) || math.IsInf(width, 0) {
		return fmt.Errorf("it has positions that are not numbers")
	}
	for i := 0; volume < 0 && i < len(m.Triangles); i += 3 {
		m.Triangles[i], m.Triangles[i+1] = m.Triangles[i+1], m.Triangles[i]
	}
	return nil
}

// Closed reports whether every edge is run through once in each direction.
func (m *Mesh) Closed() bool {
	edges := map[[2]int]int{}
	for triangle := range slices.Chunk(m.Triangles, 3) {
		for k, from := range triangle {
			edges[[2]int{from, triangle[(k+1)%3]}]++
		}
	}
	for edge, count := range edges {
		if count != 1 || edges[[2]int{edge[1], edge[0]}] != 1 {
			return false
		}
	}
	return true
}

// Encloses returns a test of points against a closed mesh. It counts the
// triangles above a point, which are sorted into strips along x.
func (m *Mesh) Encloses() func(r3.Vec) bool {
	const stripWidth = 0.004
	strip := func(x float64) int { return int(math.Floor(x / stripWidth)) }
	strips := map[int][][3]r3.Vec{}
	for t := range slices.Chunk(m.Triangles, 3) {
		a, b, c := m.At(t[0]), m.At(t[1]), m.At(t[2])
		for i := strip(min(a.X, b.X, c.X)); i <= strip(max(a.X, b.X, c.X)); i++ {
			strips[i] = append(strips[i], [3]r3.Vec{a, b, c})
		}
	}
	return func(p r3.Vec) (inside bool) {
		p = r3.Add(p, r3.Vec{X: math.Pi * 1e-10, Y: math.E * 1e-10}) // off the edges of a symmetric mesh
		side := func(a, b r3.Vec) float64 { return (a.X-p.X)*(b.Y-p.Y) - (a.Y-p.Y)*(b.X-p.X) }
		for _, t := range strips[strip(p.X)] {
			u, v, w := side(t[1], t[2]), side(t[2], t[0]), side(t[0], t[1])
			if u*v > 0 && v*w > 0 && (u*t[0].Z+v*t[1].Z+w*t[2].Z)/(u+v+w) > p.Z {
				inside = !inside
			}
		}
		return inside
	}
}

// Icosphere divides an icosahedron into
// 10 x 4^level + 2 vertices on the unit sphere.
func Icosphere(level int) *Mesh {
	points, triangles := []r3.Vec{{Z: 1}, {Z: -1}}, []int{}
	for i := range 10 {
		sin, cos := math.Sincos(float64(i) * math.Pi / 5)
		points = append(points, r3.Unit(r3.Vec{X: 2 * cos, Y: 2 * sin, Z: float64(1 - 2*(i%2))}))
		a, b, c := 2+i, 2+(i+1)%10, 2+(i+2)%10
		if i%2 == 0 {
			triangles = append(triangles, 0, a, c, a, b, c)
		} else {
			triangles = append(triangles, 1, c, a, a, c, b)
		}
	}
	for range level {
		middles, finer := map[[2]int]int{}, make([]int, 0, 4*len(triangles))
		middle := func(a, b int) int {
			edge := [2]int{min(a, b), max(a, b)}
			if _, made := middles[edge]; !made {
				middles[edge], points = len(points), append(points, r3.Unit(r3.Add(points[a], points[b])))
			}
			return middles[edge]
		}
		for t := range slices.Chunk(triangles, 3) {
			ab, bc, ca := middle(t[0], t[1]), middle(t[1], t[2]), middle(t[2], t[0])
			finer = append(finer, t[0], ab, ca, t[1], bc, ab, t[2], ca, bc, ab, bc, ca)
		}
		triangles = finer
	}
	return &Mesh{Pack(points), triangles}
}
