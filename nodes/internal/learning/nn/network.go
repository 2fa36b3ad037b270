package nn

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gyrus/gyrus/nodes/internal/formats/safetensors"
	"github.com/gyrus/gyrus/nodes/internal/numeric/seeded"
)

// Network is a list of layers with its weights. It is stored in caches.
type Network struct {
	Input  Shape
	Layers []Layer
	Params []safetensors.Tensor
}

type paramSpec struct {
	name  string
	shape []int
	draw  func(dst []float32, random *rand.Rand)
	// tracked marks statistics, which are not learned.
	tracked bool
	maxNorm float64
}

func (s paramSpec) size() int { return safetensors.Size(s.shape) }

func uniform(name string, low, high float64, shape ...int) paramSpec {
	return paramSpec{name: name, shape: shape, draw: func(dst []float32, random *rand.Rand) {
		for i := range dst {
			dst[i] = float32(low + (high-low)*random.Float64())
		}
	}}
}

func constant(name string, n int, value float64) paramSpec { return uniform(name, value, value, n) }

// glorot keeps the variance of signals and gradients (Glorot and Bengio 2010).
func glorot(name string, fanIn, fanOut int, shape ...int) paramSpec {
	limit := math.Sqrt(6 / float64(fanIn+fanOut))
	return uniform(name, -limit, limit, shape...)
}

// orthogonal draws orthonormal rows, of which there are at most cols.
func orthogonal(name string, rows, cols int) paramSpec {
	return paramSpec{name: name, shape: []int{rows, cols}, draw: func(dst []float32, random *rand.Rand) {
		basis := make([]float64, rows*cols)
		for i := range rows {
			row := basis[i*cols:][:cols]
			for j := range row {
				row[j] = random.NormFloat64()
			}
			for earlier := range slices.Chunk(basis[:i*cols], cols) {
				floats.AddScaled(row, -floats.Dot(row, earlier), earlier)
			}
			floats.Scale(1/floats.Norm(row, 2), row)
		}
		narrow(dst, basis)
	}}
}

// fill makes the network, and has each of its parameters set.
func (p *Plan) fill(set func(l *placed, spec paramSpec, name string) ([]float32, error)) (*Network, error) {
	n := &Network{Input: p.in}
	for _, l := range p.layers {
		n.Layers = append(n.Layers, l.Layer)
	}
	for _, l := range p.all {
		for _, spec := range l.params {
			name := l.label + "." + spec.name
			values, err := set(l, spec, name)
			if err != nil {
				return nil, err
			}
			n.Params = append(n.Params, safetensors.Tensor{Name: name, Shape: spec.shape, Data: values})
		}
	}
	return n, nil
}

// Draw makes a network whose weights depend on the seed, the purpose and the
// place of their layer.
func (p *Plan) Draw(seed int, purpose string) *Network {
	n, _ := p.fill(func(l *placed, spec paramSpec, _ string) ([]float32, error) {
		values := zeros(spec.size())
		spec.draw(values, seeded.New(seed, "weights", purpose, l.path, spec.name))
		return values, nil
	})
	return n
}

// Load makes a network from the tensors of a file.
func (p *Plan) Load(file *safetensors.File) (*Network, error) {
	return p.fill(func(_ *placed, spec paramSpec, name string) ([]float32, error) { return file.Read(name, spec.shape...) })
}

// Plan infers the network's shapes.
func (n *Network) Plan() (*Plan, error) { return NewPlan(n.Input, n.Layers) }

func (n *Network) param(l *placed, name string) []float32 {
	name = l.label + "." + name
	if i := slices.IndexFunc(n.Params, func(p safetensors.Tensor) bool { return p.Name == name }); i >= 0 {
		return n.Params[i].Data
	}
	panic(fmt.Sprintf("the network has no parameter %s", name))
}
