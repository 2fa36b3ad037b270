package data

import (
	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/internal/head/anatomy"
)

func init() {
	engine.RegisterType[*Cortex]("cortex")
	engine.RegisterType[*Forward]("forward")
	engine.RegisterType[*Covariance]("covariance")
	engine.RegisterType[*Sources]("sources")
}

// Anatomical is a value that rests on a cortex: a Cortex, a Forward or Sources.
type Anatomical interface{ Anatomy() *Cortex }

// Cortex holds the vertices of both hemispheres, with their normals and regions.
type Cortex struct{ anatomy.Cortex }

// Anatomy implements Anatomical.
func (c *Cortex) Anatomy() *Cortex { return c }

// Table has a row per vertex: vertex, region, and its position and normal.
func (c *Cortex) Table() *Table {
	table := NewTable(TextColumn("vertex"), TextColumn("region"), NumberColumn("x", "m"), NumberColumn("y", "m"), NumberColumn("z", "m"),
		NumberColumn("normal_x", ""), NumberColumn("normal_y", ""), NumberColumn("normal_z", ""))
	for i := range c.Len() {
		p, n := c.At(i), c.Normal(i)
		table.AddRow(c.Name(i), c.RegionName(i), p.X, p.Y, p.Z, n.X, n.Y, n.Z)
	}
	return table
}

// FindVertices gives the indices of named vertices, or an error at arg.
func (c *Cortex) FindVertices(arg string, names []string) ([]int, error) {
	index, vertices := make(map[string]int, c.Len()), make([]int, len(names))
	for i, name := range c.Names() {
		index[name] = i
	}
	for i, name := range names {
		var known bool
		if vertices[i], known = index[name]; !known {
			return nil, engine.BadArg(arg, "the cortex has no vertex %q", name).Fix("Use one cortex, with one number of vertices, for all steps.")
		}
	}
	return vertices, nil
}

// Forward is a lead field. It is free of any reference or projector.
type Forward struct {
	Info
	Cortex *Cortex
	// Gains holds channels x vertices for dipoles along the normals, and then,
	// if they are known, for the two other orientations. It is nil in a preview.
	Gains [][]float32
}

// Anatomy implements Anatomical.
func (f *Forward) Anatomy() *Cortex { return f.Cortex }

// Covariance is that of the noise at some channels.
type Covariance struct {
	Info
	// Values is channels x channels, in double precision to keep its rank.
	Values  []float64
	Samples int
	// LeftOut names the channels that were marked bad in the noise.
	LeftOut []string
}

// Table has the columns channel, other and covariance.
func (c *Covariance) Table() *Table {
	table := NewTable(TextColumn("channel"), TextColumn("other"), NumberColumn("covariance", ""))
	for i, value := range c.Values {
		table.AddRow(c.Channels[i/len(c.Channels)].Name, c.Channels[i%len(c.Channels)].Name, value)
	}
	return table
}

// Sources is activity on the cortex, kept as kernels times sensor data.
type Sources struct {
	Measured Series
	// Channels lists the rows of Measured that the kernels take.
	Channels []int
	Cortex   *Cortex
	// Vertices lists, in order, those that have an estimate.
	Vertices []int
	// Kernels follow each other in time. There are none in a preview.
	Kernels []Kernel
	Unit    string
	// Loose is true if the kernels' rows for the normals are followed by as many
	// for each of two orientations across them.
	Loose bool
	// Factors multiplies the currents of each trial, or is nil. A noise-normalised
	// estimate grows with the root of the number of trials in an average.
	Factors []float64
}

// Anatomy implements Anatomical.
func (s *Sources) Anatomy() *Cortex { return s.Cortex }

// Kernel holds weights, vertices x channels, for the samples From up to To of
// a signal or of each trial.
type Kernel struct {
	From, To int
	Weights  []float32
}
