package cortical

import (
	"context"
	"fmt"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/head/anatomy"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

func cortexMapKind() *engine.Kind {
	return engine.NewKind(engine.Spec{Name: "cortex_map", Version: 1, Area: area, Methods: cortexMapMethods, Doc: cortexMapHelp}, (*cortexMap).Run)
}

const cortexMapHelp = `Reads a map, such as the t-values of an fMRI contrast, at the vertices of a cortex.

A NIfTI-1 volume is interpolated linearly at each vertex. It must be in the space of the MRI that the surface
came from: the subject's own, or MNI for fsaverage. The offset that a FreeSurfer surface records is applied. A
surface map (GIFTI, MGH or FreeSurfer's curvature format) has a value for every vertex of the whole surface;
name the left hemisphere's file, as for cortex.`

const cortexMapMethods = `Maps were read at the vertices of the cortex.`

type cortexMap struct {
	Path   engine.Path     `arg:"path" doc:"The file. Each {name} in it adds a dimension with the values found."`
	Cortex data.Anatomical `arg:"cortex" doc:"The vertices."`
}

func (m *cortexMap) Expand(context.Context) ([]engine.Expansion, error) {
	return data.ExpandPath(m.Path, func(args any, path engine.Path) { args.(*cortexMap).Path = path })
}

func (m *cortexMap) Files() ([]string, error) {
	if hasSuffix(m.Path, ".nii") {
		return []string{string(m.Path)}, nil
	}
	return bothSides("path", m.Path)
}

func (m *cortexMap) Run(context.Context, *engine.Env) (*data.Array, error) {
	c := m.Cortex.Anatomy()
	out := &data.Array{Axes: []data.Axis{{Name: "vertex", Labels: c.Names()}}, Data: make([]float32, c.Len()), Quantity: "value"}
	if hasSuffix(m.Path, ".nii") {
		return out, unreadable("path", m.Path, m.sampleVolume(c, out.Data), "Give one map, in the space of the surface's MRI.")
	}
	paths, err := bothSides("path", m.Path)
	for side, path := range paths {
		values, err := anatomy.ReadSurfaceMap(path)
		if err == nil && len(values) != c.Whole[side] {
			err = fmt.Errorf("the map is for %d vertices, and the surface has %d", len(values), c.Whole[side])
		}
		if err != nil {
			return nil, unreadable("path", engine.Path(path), err, "Give a map on the same surface as the cortex.")
		}
		for vertex, number := range c.Numbers {
			if c.Side(vertex) == side {
				out.Data[vertex] = values[number]
			}
		}
	}
	return out, err
}

func (m *cortexMap) sampleVolume(c *data.Cortex, dst []float32) error {
	volume, err := anatomy.ReadVolume(string(m.Path))
	if err != nil {
		return err
	}
	outside := 0
	for vertex := range dst {
		value, inside := volume.At(r3.Add(c.At(vertex), recording.Vec(c.Offset[:])))
		if dst[vertex] = float32(value); !inside {
			outside++
		}
	}
	if 2*outside > len(dst) {
		return fmt.Errorf("%d of the %d vertices lie outside the volume", outside, len(dst))
	}
	return nil
}
