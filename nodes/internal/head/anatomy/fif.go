package anatomy

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/gyrus/gyrus/nodes/internal/formats/fif"
)

// Blocks and tags of surfaces in FIF files.
const (
	blockBoundary    = 311
	tagBoundaryID    = 3101
	tagNodes         = 3105
	tagTriangles     = 3106
	tagConductivity  = 3113
	tagPoints        = 3510
	tagNormals       = 3511
	tagInUse         = 3513
	tagSpaceType     = 3518
	tagAllTriangles  = 3591
	tagUsedTriangles = 3593
)

func singles(tag fif.Tag) []float32 {
	_, values := tag.Matrix()
	narrow := make([]float32, len(values))
	for i, value := range values {
		narrow[i] = float32(value)
	}
	return narrow
}

// fromOne reads vertices that are numbered from 1.
func fromOne(tag fif.Tag) []int {
	vertices := whole(singles(tag))
	for i := range vertices {
		vertices[i]--
	}
	return vertices
}

// Boundary is a closed surface and the conductivity within it, in S/m.
type Boundary struct {
	*Mesh
	Conductivity float64
}

// Boundaries reads the surfaces of a -bem.fif file, the innermost first.
func Boundaries(root *fif.Block) (boundaries []Boundary, err error) {
	const innerSkull = 1
	blocks := root.Find(blockBoundary)
	slices.SortStableFunc(blocks, func(a, b *fif.Block) int { return a.Tag(tagBoundaryID).Int() - b.Tag(tagBoundaryID).Int() })
	if len(blocks) == 0 || blocks[0].Tag(tagBoundaryID).Int() > innerSkull {
		return nil, errors.New("it holds no surface of the inner skull")
	}
	for _, block := range blocks {
		mesh := &Mesh{singles(block.Tag(tagNodes)), fromOne(block.Tag(tagTriangles))}
		if err := mesh.tidy(); err != nil {
			return nil, err
		}
		boundaries = append(boundaries, Boundary{mesh, block.Tag(tagConductivity).Float()})
	}
	return boundaries, nil
}

// ErrVolume reports sources that have no normals.
var ErrVolume = errors.New("its sources do not lie on the surfaces of two hemispheres")

// SourceSpace reads the vertices that a FIF file has in use, in its own frame.
func SourceSpace(root *fif.Block) (*Cortex, error) {
	const surface = 1
	blocks := root.Find(fif.BlockSourceSpace)
	if len(blocks) != 2 || slices.ContainsFunc(blocks, func(b *fif.Block) bool { return cmp.Or(b.Tag(tagSpaceType).Int(), surface) != surface }) {
		return nil, ErrVolume
	}
	c := Join(&Mesh{Points: singles(blocks[0].Tag(tagPoints))}, &Mesh{Points: singles(blocks[1].Tag(tagPoints))})
	c.Normals = slices.Concat(singles(blocks[0].Tag(tagNormals)), singles(blocks[1].Tag(tagNormals)))
	inUse := slices.Concat(blocks[0].Tag(tagInUse).Numbers(), blocks[1].Tag(tagInUse).Numbers())
	if len(inUse) != c.Len() || len(c.Normals) != len(c.Points) {
		return nil, fmt.Errorf("its source space has %d points, %d normals and %d marks", c.Len(), len(c.Normals)/3, len(inUse))
	}
	var used, triangles []int
	for vertex, mark := range inUse {
		if mark != 0 {
			used = append(used, vertex)
		}
	}
	for side, block := range blocks {
		for t := range slices.Chunk(fromOne(cmp.Or(block.Tag(tagUsedTriangles), block.Tag(tagAllTriangles))), 3) {
			for k := range t {
				t[k] += side * c.Left
			}
			if len(t) == 3 && !slices.ContainsFunc(t, func(vertex int) bool { return vertex < 0 || vertex >= len(inUse) || inUse[vertex] == 0 }) {
				triangles = append(triangles, t...)
			}
		}
	}
	return c.keep(used, triangles), nil
}
