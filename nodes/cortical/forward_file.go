package cortical

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/formats/binio"
	"github.com/gyrus/gyrus/nodes/internal/formats/fif"
	"github.com/gyrus/gyrus/nodes/internal/formats/matfile"
	"github.com/gyrus/gyrus/nodes/internal/formats/ndarray"
	"github.com/gyrus/gyrus/nodes/internal/formats/npy"
	"github.com/gyrus/gyrus/nodes/internal/head/anatomy"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

// fieldFile holds the arguments of forward that read a lead field.
type fieldFile struct {
	Path     engine.Path `arg:"path,optional" doc:"A lead field to read: MNE's -fwd.fif on a surface, or a matrix in .mat, .npy or .npz, in SI units. The matrix is channels x vertices, or has x, y and z of each vertex in turn, in the frame of the cortex."`
	Atlas    engine.Path `arg:"atlas,optional" doc:"For a -fwd.fif: the left hemisphere's regions, as for cortex."`
	Variable string      `arg:"variable,optional" doc:"For a file of several arrays: the lead field's name."`
	Names    []string    `arg:"names,optional" doc:"For a matrix: the names of its channels, in order."`
}

func (f *fieldFile) read(cortex *data.Cortex) (out *data.Forward, err error) {
	if isFIF(f.Path) {
		if cortex != nil || f.Names != nil {
			return nil, engine.BadArg("path", "a -fwd.fif has its own vertices and channels").Fix("Remove cortex and names; atlas adds regions.")
		}
		if err = fif.With(string(f.Path), func(root *fif.Block) error { out, err = readForward(root); return err }); err != nil {
			return nil, unreadable("path", f.Path, err, "Give a forward solution on a surface source space.")
		}
		return out, label(&out.Cortex.Cortex, f.Atlas)
	}
	if cortex == nil || len(f.Names) == 0 {
		return nil, engine.BadArg("path", "a matrix names neither its vertices nor its channels").Fix("Set cortex, with as many vertices, and names.")
	}
	rows, err := f.matrix(cortex.Len())
	if err != nil {
		return nil, unreadable("path", f.Path, err, "Check variable, names, and the vertices of the cortex.")
	}
	out = &data.Forward{Cortex: cortex, Gains: orient(rows, cortex.Normals)}
	for _, name := range f.Names {
		out.Channels = append(out.Channels, data.Channel{Name: name})
	}
	return out, nil
}

func readForward(root *fif.Block) (*data.Forward, error) {
	solution, err := root.Forward()
	if err != nil {
		return nil, err
	}
	c, err := anatomy.SourceSpace(root)
	if err != nil {
		return nil, err
	} else if len(solution.Gain[0]) != solution.Orientations*c.Len() {
		return nil, fmt.Errorf("its lead field has %d columns, for %d vertices", len(solution.Gain[0]), c.Len())
	}
	c.Mesh, c.Normals = *c.Moved(solution.SourcesToMRI), turn(c.Normals, solution.SourcesToMRI)
	return &data.Forward{Info: solution.Info, Cortex: &data.Cortex{Cortex: *c}, Gains: orient(solution.Gain, turn(c.Normals, solution.MRIToGain))}, nil
}

func turn(directions anatomy.Vectors, transform anatomy.Transform) []float32 {
	turned := directions.All()
	for i, direction := range turned {
		turned[i] = transform.Turn(direction)
	}
	return anatomy.Pack(turned)
}

// orient makes Gains of rows that have one value for each vertex, or x, y and z.
func orient(rows [][]float64, normals anatomy.Vectors) [][]float32 {
	count := normals.Len()
	gains := recording.NewRows(len(rows[0])/count, len(rows)*count)
	for vertex := range count {
		for k, direction := range triad(normals.At(vertex)) {
			for channel, row := range rows {
				if len(gains) == 3 {
					gains[k][channel*count+vertex] = float32(r3.Dot(recording.Vec(row[3*vertex:]), direction))
				} else if k == 0 {
					gains[0][channel*count+vertex] = float32(row[vertex])
				}
			}
		}
	}
	return gains
}

func (f *fieldFile) array() (array *ndarray.Array, err error) {
	raw, err := os.ReadFile(string(f.Path))
	switch file := binio.FromBytes(raw); {
	case err != nil:
		return nil, err
	case npy.Sniff(raw):
		return npy.Read(file)
	case npy.SniffArchive(raw):
		array, err = npy.ReadArchive(file)
	case matfile.Sniff(raw):
		array, err = matfile.Read(file)
	default:
		err = errors.New("it is not a FIF, MATLAB or NumPy file")
	}
	if err != nil {
		return nil, err
	}
	name := f.Variable
	if len(array.Fields) == 1 {
		name = cmp.Or(name, array.Fields[0])
	}
	if found := array.Lookup(name); name != "" && found != nil {
		return found, nil
	}
	return nil, fmt.Errorf("variable must name one of %s", engine.QuoteAll(array.Fields))
}

// matrix reads a row for each channel, whichever way round the file has them.
func (f *fieldFile) matrix(vertices int) ([][]float64, error) {
	array, err := f.array()
	if err != nil {
		return nil, err
	}
	channels := len(f.Names)
	columns := array.Len() / channels
	byRows := slices.Equal(array.Shape, []int{channels, columns}) || slices.Equal(array.Shape, []int{channels, vertices, 3})
	if !array.Is(ndarray.Numeric) || columns != vertices && columns != 3*vertices || !byRows && !slices.Equal(array.Shape, []int{columns, channels}) {
		return nil, fmt.Errorf("it holds %s, for %d channels and %d vertices", array, channels, vertices)
	}
	values, err := array.Float64s()
	if err != nil {
		return nil, err
	} else if slices.ContainsFunc(values, func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) }) {
		return nil, errors.New("it holds NaN or infinite values")
	} else if !byRows {
		turned := make([]float64, len(values))
		for i, value := range values {
			turned[i%channels*columns+i/channels] = value
		}
		values = turned
	}
	return slices.Collect(slices.Chunk(values, columns)), nil
}
