package nn

import (
	"fmt"
	"math"

	"github.com/gyrus/gyrus/nodes/internal/formats/safetensors"
	"github.com/gyrus/gyrus/nodes/internal/numeric/par"
)

// ResNetBlocks gives, for each depth, the number of blocks in the four stages.
var ResNetBlocks = map[int][4]int{18: {2, 2, 2, 2}, 34: {3, 4, 6, 3}, 50: {3, 4, 6, 3}, 101: {3, 4, 23, 3}, 152: {3, 8, 36, 3}}

// ResNetFeatures is the number of pooled features at a depth.
func ResNetFeatures(depth int) int {
	if depth < 50 {
		return 512
	}
	return 2048
}

// ResNet is torchvision's residual network (He et al. 2016, with the stride in
// a bottleneck's 3 x 3 convolution), up to its average pooling.
type ResNet struct {
	stem   normedConv
	blocks []residualBlock
}

// normedConv is a convolution with the terms of the batch normalisation after it.
type normedConv struct {
	weights, terms []float32
	window         window
}

type residualBlock struct {
	// shortcut is empty where the input is added as it is.
	path, shortcut []normedConv
}

// resNetReader keeps the first error.
type resNetReader struct {
	file *safetensors.File
	err  error
}

// conv reads PyTorch's filters x maps x rows x columns.
func (r *resNetReader) conv(conv, norm string, maps, filters, kernel, stride int) normedConv {
	read := func(name string, shape ...int) (values []float32) {
		if r.err == nil {
			values, r.err = r.file.Read(name, shape...)
		}
		return values
	}
	stored := read(conv+".weight", filters, maps, kernel, kernel)
	scale, shift, mean, variance := read(norm+".weight", filters), read(norm+".bias", filters), read(norm+".running_mean", filters), read(norm+".running_var", filters)
	if r.err != nil {
		return normedConv{}
	}
	margin, taps := [2]int{kernel / 2, kernel / 2}, kernel*kernel
	c := normedConv{make([]float32, len(stored)), make([]float32, 2*filters), window{[2]int{kernel, kernel}, [2]int{stride, stride}, margin, margin}}
	for f := range filters {
		const epsilon = 1e-5
		gain := float64(scale[f]) / math.Sqrt(float64(variance[f])+epsilon)
		c.terms[f], c.terms[filters+f] = float32(float64(shift[f])-gain*float64(mean[f])), float32(gain)
	}
	for m := range maps {
		for f := range filters {
			for tap, weight := range stored[(f*maps+m)*taps:][:taps] {
				c.weights[(tap*maps+m)*filters+f] = weight
			}
		}
	}
	return c
}

// ReadResNet reads weights under the names of torchvision's state_dict.
func ReadResNet(file *safetensors.File, depth int) (*ResNet, error) {
	r, maps := &resNetReader{file: file}, 64
	n := &ResNet{stem: r.conv("conv1", "bn1", 3, maps, 7, 2)}
	for stage, count := range ResNetBlocks[depth] {
		width, out := 64<<stage, ResNetFeatures(depth)>>(3-stage)
		for i := range count {
			name, stride, block := fmt.Sprintf("layer%d.%d.", stage+1, i), 1, residualBlock{}
			if i == 0 && stage > 0 {
				stride = 2
			}
			steps := [][4]int{{maps, width, 3, stride}, {width, out, 3, 1}}
			if out != width {
				steps = [][4]int{{maps, width, 1, 1}, {width, width, 3, stride}, {width, out, 1, 1}}
			}
			for j, step := range steps {
				block.path = append(block.path, r.conv(fmt.Sprint(name, "conv", j+1), fmt.Sprint(name, "bn", j+1), step[0], step[1], step[2], step[3]))
			}
			if stride != 1 || maps != out {
				block.shortcut = []normedConv{r.conv(name+"downsample.0", name+"downsample.1", maps, out, 1, stride)}
			}
			n.blocks, maps = append(n.blocks, block), out
		}
		// A deeper network holds all the tensors of a shallower one.
		if extra := fmt.Sprintf("layer%d.%d.conv1.weight", stage+1, count); r.err == nil && file.Has(extra) {
			r.err = fmt.Errorf("it has the tensor %q, which belongs to a deeper network", extra)
		}
	}
	return n, r.err
}

// Features shows visit the pooled features of each normalised image, in order.
func (n *ResNet) Features(run par.Runner, images Samples, size int, visit func(i int, features []float32)) error {
	var x, y value
	relu := activation{name: "relu"}
	g, err := newGraph(run, max(1, min(images.Count, 16, 2*224*224/(size*size))), func(g *graph) {
		chain := func(x value, last activation, convs ...normedConv) value {
			for i, c := range convs {
				act := relu
				if i == len(convs)-1 {
					act = last
				}
				x = g.affine(g.conv(x, g.leaf(flat(len(c.weights)), c.weights, false, false), c.window), g.leaf(flat(len(c.terms)), c.terms, false, false), act)
			}
			return x
		}
		x = g.input(Shape{size, size, 3}, false)
		// Padding with zeros changes no maximum after a ReLU.
		y = g.maxPool(chain(x, relu, n.stem), window{[2]int{3, 3}, [2]int{2, 2}, unit, unit})
		for _, block := range n.blocks {
			y = g.add(chain(y, activation{}, block.path...), chain(y, activation{}, block.shortcut...), relu)
		}
		y = g.averagePool(y, whole(y.Shape))
	})
	if err != nil {
		return err
	}
	return g.sweep(x, images, nil, func(index, place int) { visit(index, y.sample(place)) })
}
