package nn

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
)

// placed is a layer whose shapes are known.
type placed struct {
	Layer
	path []int
	// label starts the names of its parameters.
	label   string
	in, out Shape
	window  window
	params  []paramSpec
	head    []*placed
}

// Plan is a list of layers that fit an input.
type Plan struct {
	layers  []*placed
	in, out Shape
	// all includes the layers of heads, and labelled finds them.
	all      []*placed
	labelled map[string]*placed
}

// mostValues bounds a sample or parameter, so that offsets fit 32 bits.
const mostValues = 1<<31 - 1

// NewPlan infers the shapes. Its errors are *LayerError.
func NewPlan(input Shape, layers []Layer) (*Plan, error) {
	p := &Plan{in: input, labelled: map[string]*placed{}}
	var err error
	p.layers, p.out, err = p.place(input, layers, nil, "")
	return p, err
}

func (p *Plan) place(shape Shape, layers []Layer, path []int, prefix string) (list []*placed, out Shape, err error) {
	for i, layer := range layers {
		l := &placed{Layer: layer, path: append(slices.Clip(path), i), label: layer.Name, in: shape, out: shape}
		if l.label == "" {
			l.label = prefix + layer.Type + "_" + strconv.Itoa(i+1)
		}
		if p.labelled[l.label] != nil {
			return nil, shape, &LayerError{l.path, "name", fmt.Sprintf("two layers are called %q", l.label), "Rename one."}
		}
		list, p.all, p.labelled[l.label] = append(list, l), append(p.all, l), l
		if layer.Type == Head {
			l.head, l.out, err = p.place(shape, layer.Layers, l.path, l.label+".")
		} else if err = l.infer(); err == nil {
			shape, err = l.out, l.checkSize()
		}
		if err != nil {
			return nil, shape, err
		}
	}
	return list, shape, nil
}

// Shape gives the result of a named layer, or for "" of the last one.
func (p *Plan) Shape(name string) (Shape, bool) {
	if l := p.labelled[name]; l != nil && l.Name != "" {
		return l.out, true
	}
	return p.out, name == ""
}

// Names lists the named layers.
func (p *Plan) Names() (names []string) {
	for _, l := range p.all {
		if l.Name != "" {
			names = append(names, l.Name)
		}
	}
	return names
}

// Summary describes a layer for a table.
type Summary struct {
	Label, Type string
	Output      Shape
	// Parameters counts those that are learned.
	Parameters int
}

// Summary lists the layers.
func (p *Plan) Summary() (rows []Summary) {
	for _, l := range p.all {
		row := Summary{Label: l.label, Type: l.Type, Output: l.out}
		for _, spec := range l.params {
			if !spec.tracked {
				row.Parameters += spec.size()
			}
		}
		rows = append(rows, row)
	}
	return rows
}

// MostSamples is the largest batch whose offsets fit 32 bits.
func (p *Plan) MostSamples() int {
	largest := p.in.Size()
	for _, l := range p.all {
		largest = max(largest, l.window.padded(l.in).Size(), l.window.padded(l.out).Size())
	}
	return mostValues / 3 / largest // a GRU has three gates
}

func (l *placed) misfit(arg, remedy, format string, args ...any) error {
	return &LayerError{l.path, arg, fmt.Sprintf("%s receives %s, %s", l.Type, l.in, fmt.Sprintf(format, args...)), remedy}
}

func (l *placed) checkSize() error {
	size := float64(l.out.Rows) * float64(l.out.Cols) * float64(l.out.Maps)
	for _, spec := range l.params {
		weights := 1.0
		for _, length := range spec.shape {
			weights *= float64(length)
		}
		size = max(size, weights)
	}
	if size > mostValues/4 {
		return l.misfit("", "Pool before it, or give it fewer units or filters.", "and would hold %.3g values", size)
	}
	if size = float64(l.out.Size()); size <= 0 || slices.ContainsFunc(l.params, func(s paramSpec) bool { return s.size() <= 0 }) {
		return l.misfit("", "Give it at least one unit or filter.", "and would be empty")
	}
	return nil
}

func (l *placed) infer() (err error) {
	if l.Activation != "" && !slices.Contains(Activations, l.Activation) {
		return &LayerError{l.path, "activation", fmt.Sprintf("there is no activation %q here", l.Activation), "Softmax belongs to the last dense layer only."}
	}
	maps := l.in.Maps
	switch l.Type {
	case Dense:
		l.out = flat(l.Units)
		l.addWeights("weight", l.in.Size(), l.Units, l.in.Size(), l.Units)
	case Conv, DepthwiseConv, SeparableConv, SincConv:
		return l.inferConv()
	case TransposedConv:
		return l.inferTransposed()
	case MaxPool, AveragePool:
		if l.window, err = l.slide("size"); err == nil {
			l.out = l.window.output(l.in, maps)
		}
		return err
	case BatchNorm:
		l.params = []paramSpec{constant("scale", maps, 1), constant("shift", maps, 0), constant("mean", maps, 0), constant("variance", maps, 1)}
		l.params[2].tracked, l.params[3].tracked = true, true
	case GRU:
		if l.in.Cols == 1 {
			return l.misfit("", "Move it above the layer that flattens or pools time away.", "which has no sequence of columns to run along")
		}
		features, gates := l.in.Rows*maps, 3*l.Units
		l.out = Shape{1, l.in.Cols, l.Units}
		l.params = []paramSpec{glorot("input_weight", features, gates, features, gates), orthogonal("recurrent_weight", l.Units, gates), constant("bias", gates, 0)}
		if l.PyTorch {
			l.params = append(l.params, constant("recurrent_bias", gates, 0))
		}
	case ChannelAttention:
		if l.Reduction < 1 || l.Reduction > maps {
			return l.misfit("reduction", fmt.Sprintf("Choose a reduction of at most %d.", maps), "which has too few maps for a reduction of %d", l.Reduction)
		}
		hidden := maps / l.Reduction
		l.params = []paramSpec{glorot("squeeze_weight", maps, hidden, maps, hidden), constant("squeeze_bias", hidden, 0), glorot("excite_weight", hidden, maps, hidden, maps), constant("excite_bias", maps, 0)}
	case WeightedGaussian:
		bound := cmp.Or(l.Deviation, 0.2)
		l.params = []paramSpec{uniform("mean", -1, 1, l.in.Size()), uniform("deviation", -bound, bound, l.in.Size())}
	case Flatten:
		l.out = flat(l.in.Size())
	case Activation, Dropout, Identity:
	default:
		return &LayerError{l.path, "", fmt.Sprintf("there is no layer %q", l.Type), "It may come from a later release of Gyrus."}
	}
	return nil
}

// addWeights adds the main weights, which MaxNorm bounds, and the bias.
func (l *placed) addWeights(name string, fanIn, fanOut int, shape ...int) {
	weights := glorot(name, fanIn, fanOut, shape...)
	weights.maxNorm = l.MaxNorm
	if l.params = append(l.params, weights); l.spectral {
		singular := uniform("singular_vector", -1, 1, l.out.Maps)
		singular.tracked = true
		l.params = append(l.params, singular)
	}
	if l.Bias {
		l.params = append(l.params, constant("bias", l.out.Maps, 0))
	}
}

// pair spreads a setting over rows and columns. One number spares an axis of
// length 1, unless both are.
func (l *placed) pair(setting []int, unset [2]int) [2]int {
	switch {
	case len(setting) == 0:
		return unset
	case len(setting) > 1:
		return [2]int(setting)
	case l.Type == TransposedConv || (l.in.Rows == 1) == (l.in.Cols == 1):
		return [2]int{setting[0], setting[0]}
	case l.in.Rows == 1:
		return [2]int{1, setting[0]}
	}
	return [2]int{setting[0], 1}
}

func (l *placed) slide(arg string) (w window, err error) {
	w.kernel = l.pair(l.Kernel, unit)
	for axis, length := range [2]int{l.in.Rows, l.in.Cols} {
		covers := w.kernel[axis] <= 0
		if covers {
			w.kernel[axis] = length
		}
		if w.stride[axis] = max(1, l.pair(l.Stride, unit)[axis]); l.Stride == nil && arg == "size" {
			w.stride[axis] = w.kernel[axis]
		}
		if w.kernel[axis] > length && (!l.Same || length == 1) {
			return w, l.misfit(arg, "Choose a smaller "+arg+", or reduce less in the layers above.",
				"which has too few %s for a %s of %d", [2]string{"rows", "columns"}[axis], arg, w.kernel[axis])
		}
		if l.Same && !covers {
			zeros := max(0, (ceilDiv(length, w.stride[axis])-1)*w.stride[axis]+w.kernel[axis]-length)
			w.before[axis], w.after[axis] = zeros/2, zeros-zeros/2
		}
	}
	return w, nil
}

func (l *placed) inferConv() (err error) {
	if l.window, err = l.slide("kernel"); err != nil {
		return err
	}
	rows, cols, maps := l.window.kernel[0], l.window.kernel[1], l.in.Maps
	taps, deep := rows*cols, maps*l.Multiplier
	l.out = l.window.output(l.in, l.Units)
	switch l.Type {
	case Conv:
		l.addWeights("weight", taps*maps, taps*l.Units, rows, cols, maps, l.Units)
	case DepthwiseConv:
		l.out.Maps = deep
		l.addWeights("weight", taps*maps, taps*l.Multiplier, rows, cols, deep)
	case SeparableConv:
		l.params = []paramSpec{glorot("depthwise_weight", taps*maps, taps*l.Multiplier, rows, cols, deep)}
		l.addWeights("weight", deep, l.Units, deep, l.Units)
	case SincConv:
		if maps != 1 || l.Rate <= 0 {
			return l.misfit("", "Make it the first layer, on epochs of channels x time.", "but filters plain time series")
		}
		if l.High+l.Width >= l.Rate/2 || l.Width <= 0 {
			return &LayerError{l.path, "high", fmt.Sprintf("bands from %g Hz up do not fit below half the sampling rate (%g Hz)", l.High, l.Rate/2), "Lower high or width."}
		}
		l.params = []paramSpec{uniform("low", 0, (l.High-l.Low)/l.Rate, l.Units), constant("width", l.Units, 1/l.Rate)}
	}
	return nil
}

func (l *placed) inferTransposed() error {
	w := window{kernel: l.pair(l.Kernel, unit), stride: l.pair(l.Stride, unit)}
	var size [2]int
	for axis, length := range [2]int{l.in.Rows, l.in.Cols} {
		if w.stride[axis] < 1 || w.kernel[axis] < w.stride[axis] {
			return l.misfit("kernel", "Choose a kernel that is a number, and at least the stride.", "and a kernel of %d would leave gaps at a stride of %d", w.kernel[axis], w.stride[axis])
		}
		if size[axis] = (length-1)*w.stride[axis] + w.kernel[axis]; l.Same {
			zeros := w.kernel[axis] - w.stride[axis]
			size[axis], w.before[axis], w.after[axis] = size[axis]-zeros, zeros/2, zeros-zeros/2
		}
	}
	l.window, l.out = w, Shape{size[0], size[1], l.Units}
	taps := w.kernel[0] * w.kernel[1]
	l.addWeights("weight", taps*l.in.Maps, taps*l.Units, w.kernel[0], w.kernel[1], l.Units, l.in.Maps)
	return nil
}
