package anatomy

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r3"
)

// Hemispheres names the two sides.
var Hemispheres = [2]string{"lh", "rh"}

// Cortex is both hemispheres, the left one first, with a dipole at each vertex.
type Cortex struct {
	Mesh
	// Normals are Vectors that point outward.
	Normals []float32
	// Left counts the vertices of the left hemisphere.
	Left int
	// Numbers gives each vertex's number on the whole surface of its
	// hemisphere, and Whole counts the vertices of those.
	Numbers []int
	Whole   [2]int
	// Regions names the regions, and Region gives that of each vertex, or -1.
	Regions []string
	Region  []int
	// Offset leads from the surfaces' frame to that of the scanner.
	Offset [3]float64
	// Synthetic is true of the template, which is nobody's anatomy.
	Synthetic bool
}

// Join makes a cortex without regions from two hemispheres.
func Join(left, right *Mesh) *Cortex {
	c := &Cortex{Left: left.Len(), Whole: [2]int{left.Len(), right.Len()}}
	c.Mesh = Mesh{slices.Concat(left.Points, right.Points), slices.Clone(left.Triangles)}
	for _, vertex := range right.Triangles {
		c.Triangles = append(c.Triangles, c.Left+vertex)
	}
	c.Normals, c.Region = Pack(c.normals()), slices.Repeat([]int{-1}, c.Len())
	for i := range c.Len() {
		c.Numbers = append(c.Numbers, i-c.Side(i)*c.Left)
	}
	return c
}

// Side is 0 for a vertex on the left, and 1 on the right.
func (c *Cortex) Side(vertex int) int {
	if vertex < c.Left {
		return 0
	}
	return 1
}

// Normal is the direction of a vertex's dipole.
func (c *Cortex) Normal(vertex int) r3.Vec { return Vectors(c.Normals).At(vertex) }

// Name is the same for a vertex in every decimation, such as "lh:1024".
func (c *Cortex) Name(vertex int) string {
	return Hemispheres[c.Side(vertex)] + ":" + strconv.Itoa(c.Numbers[vertex])
}

// Names lists the names of all vertices.
func (c *Cortex) Names() []string {
	names := make([]string, c.Len())
	for i := range names {
		names[i] = c.Name(i)
	}
	return names
}

// RegionName is empty for a vertex outside all regions.
func (c *Cortex) RegionName(vertex int) string {
	if c.Region[vertex] < 0 {
		return ""
	}
	return c.Regions[c.Region[vertex]]
}

// Members lists the vertices of each region.
func (c *Cortex) Members() [][]int {
	members := make([][]int, len(c.Regions))
	for vertex, region := range c.Region {
		if region >= 0 {
			members[region] = append(members[region], vertex)
		}
	}
	return members
}

// Middle is the one of some vertices that is nearest to their mean.
func (c *Cortex) Middle(vertices []int) (middle int) {
	var mean r3.Vec
	for _, vertex := range vertices {
		mean = r3.Add(mean, r3.Scale(1/float64(len(vertices)), c.At(vertex)))
	}
	least := math.Inf(1)
	for _, vertex := range vertices {
		if distance := r3.Norm2(r3.Sub(c.At(vertex), mean)); distance < least {
			middle, least = vertex, distance
		}
	}
	return middle
}

// Flips gives -1 for those of some vertices whose normal opposes the normals'
// first principal direction, and else 1. Most get 1.
func (c *Cortex) Flips(vertices []int) []float64 {
	scatter := mat.NewSymDense(3, nil)
	for _, vertex := range vertices {
		n := c.Normal(vertex)
		scatter.SymRankOne(scatter, 1, mat.NewVecDense(3, []float64{n.X, n.Y, n.Z}))
	}
	var eigen mat.EigenSym
	var directions mat.Dense
	signs := slices.Repeat([]float64{1}, len(vertices))
	if !eigen.Factorize(scatter, true) {
		return signs
	}
	eigen.VectorsTo(&directions)
	main := r3.Vec{X: directions.At(0, 2), Y: directions.At(1, 2), Z: directions.At(2, 2)}
	for i, vertex := range vertices {
		if r3.Dot(main, c.Normal(vertex)) < 0 {
			signs[i] = -1
		}
	}
	if floats.Sum(signs) < 0 {
		floats.Scale(-1, signs)
	}
	return signs
}

// Labels gives the region of every vertex on the whole surface of a hemisphere.
type Labels struct {
	Names []string
	// Of holds indices into Names, or -1.
	Of []int
}

// Label adds the regions of one hemisphere that have a vertex.
func (c *Cortex) Label(side int, labels Labels) error {
	if len(labels.Of) != c.Whole[side] {
		return fmt.Errorf("the labels are for %d vertices, and the surface has %d", len(labels.Of), c.Whole[side])
	}
	members := make([][]int, len(labels.Names))
	for vertex, number := range c.Numbers {
		if c.Side(vertex) == side && labels.Of[number] >= 0 {
			members[labels.Of[number]] = append(members[labels.Of[number]], vertex)
		}
	}
	for i, name := range labels.Names {
		for _, vertex := range members[i] {
			c.Region[vertex] = len(c.Regions)
		}
		if len(members[i]) > 0 {
			c.Regions = append(c.Regions, name+"-"+Hemispheres[side])
		}
	}
	return nil
}

// Decimate keeps count vertices that are evenly spread along the surface, and
// at least one of every region.
func (c *Cortex) Decimate(count int) *Cortex {
	if count >= c.Len() {
		return c
	}
	var seeds []int
	for _, members := range c.Members() {
		seeds = append(seeds, c.Middle(members))
	}
	all := make([]int, c.Len())
	for i := range all {
		all[i] = i
	}
	kept, nearest := c.Paths().Sample(all, seeds, count)
	// A triangle survives where the surroundings of three kept vertices meet.
	var triangles []int
	for t := range slices.Chunk(c.Triangles, 3) {
		if a, b, d := nearest[t[0]], nearest[t[1]], nearest[t[2]]; a != b && b != d && a != d {
			triangles = append(triangles, a, b, d)
		}
	}
	return c.keep(kept, triangles)
}

// keep makes a cortex of some vertices, in order, and of triangles among them.
func (c *Cortex) keep(vertices, triangles []int) *Cortex {
	out := &Cortex{Whole: c.Whole, Regions: c.Regions, Offset: c.Offset, Synthetic: c.Synthetic}
	for _, vertex := range vertices {
		out.Points, out.Normals = append(out.Points, c.Points[3*vertex:][:3]...), append(out.Normals, c.Normals[3*vertex:][:3]...)
		out.Numbers, out.Region = append(out.Numbers, c.Numbers[vertex]), append(out.Region, c.Region[vertex])
		out.Left += 1 - c.Side(vertex)
	}
	for _, vertex := range triangles {
		at, _ := slices.BinarySearch(vertices, vertex)
		out.Triangles = append(out.Triangles, at)
	}
	return out
}
