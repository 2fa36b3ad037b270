package learn

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/internal/learning/nn"
)

// layer is a block in a list of layers.
type layer interface{ layer() nn.Layer }

func layerVariants() []engine.Variant {
	return []engine.Variant{
		{Name: nn.Dense, Doc: "Connects every value to every unit.", Struct: (*dense)(nil)},
		{Name: nn.Conv, Doc: "Slides filters over rows and columns.", Struct: (*conv)(nil)},
		{Name: nn.DepthwiseConv, Doc: `Filters each map by itself. With kernel = ["all", 1] these are EEGNet's spatial filters.`, Struct: (*depthwiseConv)(nil)},
		{Name: nn.SeparableConv, Doc: "Filters each map by itself, then mixes the maps.", Struct: (*separableConv)(nil)},
		{Name: nn.TransposedConv, Doc: "Enlarges an image: the transpose of conv.", Struct: (*transposedConv)(nil)},
		{Name: nn.SincConv, Doc: "Band-pass filters along time whose edges are learned (Ravanelli and Bengio 2018). They start 1 Hz wider than width.", Struct: (*sincConv)(nil)},
		{Name: nn.BatchNorm, Doc: "Standardises each map over the batch, and then by running statistics, as in PyTorch.", Struct: (*batchNorm)(nil)},
		{Name: nn.Activation, Doc: "Applies a function to each value.", Struct: (*activation)(nil)},
		{Name: nn.MaxPool, Doc: "Keeps the largest value of each window; a remainder is dropped.", Struct: (*maxPool)(nil)},
		{Name: nn.AveragePool, Doc: "Keeps the mean of each window; a remainder is dropped.", Struct: (*averagePool)(nil)},
		{Name: nn.Dropout, Doc: "While training, sets random values to zero and scales the others up.", Struct: (*dropout)(nil)},
		{Name: nn.Flatten, Doc: "Lists all values in one row.", Struct: (*flatten)(nil)},
		{Name: nn.GRU, Doc: "A gated recurrent unit that runs along the columns (time), takes all rows and maps as its input, and returns every step.", Struct: (*gru)(nil)},
		{Name: nn.ChannelAttention, Doc: "Weighs each map by 1 + s, where the attention value s comes from a small network on the maps' means and maxima (Woo et al. 2018).", Struct: (*channelAttention)(nil)},
		{Name: nn.WeightedGaussian, Doc: "Multiplies each value by Gaussian noise whose mean and deviation are learned. In predict the noise is at its mean.", Struct: (*weightedGaussian)(nil)},
		{Name: nn.Head, Doc: "A branch with its own layers and its own loss. The layers after it continue from the same place.", Struct: (*head)(nil)},
		{Name: repeatName, Doc: "Stands for its layers, several times in a row.", Struct: (*repeat)(nil)},
	}
}

// extent is a size along rows and columns. A 0 stands for "all".
type extent []int

func (*extent) ArgType() string { return `a whole number or "all", or [rows, columns] of those` }

func (e *extent) DecodeArg(value any) error {
	list, ok := value.([]any)
	if !ok {
		list = []any{value}
	}
	if len(list) < 1 || len(list) > 2 {
		return fmt.Errorf("expected one size or two, not %d", len(list))
	}
	for _, item := range list {
		size, err := engine.DecodeValue[int](item)
		if item != "all" && (err != nil || size < 1 || size > 1<<20) {
			return fmt.Errorf(`%v is neither a size from 1 up nor "all"`, item)
		}
		*e = append(*e, size)
	}
	return nil
}

func (e extent) MarshalJSON() ([]byte, error) {
	sizes := make([]any, len(e))
	for i, size := range e {
		if sizes[i] = size; size == 0 {
			sizes[i] = "all"
		}
	}
	return json.Marshal(sizes)
}

type named struct {
	Name string `arg:"name,optional" doc:"Lets predict and match refer to the layer's result."`
	Skip bool   `arg:"skip,optional" doc:"Pass the input on unchanged, so that a variable or sweep can take the layer out."`
}

func (n named) skipped() bool { return n.Skip }

type weighted struct {
	Bias       bool    `arg:"bias" default:"true" doc:"Add a learned offset."`
	Activation string  `arg:"activation" default:"linear" choices:"linear,relu,leaky_relu,elu,tanh,sigmoid,softmax" doc:"Function of the result. The last layer's softmax is implied."`
	MaxNorm    float64 `arg:"max_norm,optional" above:"0" doc:"After each step, the weights of each unit or filter are cut back to this length."`
	named
}

const leakySlope = 0.2

func (w weighted) describe(l nn.Layer) nn.Layer {
	if l.Name, l.Bias, l.Activation, l.MaxNorm = w.Name, w.Bias, w.Activation, w.MaxNorm; l.Activation == "leaky_relu" {
		l.Slope = leakySlope
	}
	return l
}

type kernel struct {
	Kernel  extent `arg:"kernel" doc:"Size of a filter. One number holds for each axis that is longer than 1."`
	Padding string `arg:"padding" default:"same" choices:"same,valid" doc:"With same, zeros are added to keep the size, the odd one at the end; an axis that the kernel covers with \"all\" gets none."`
}

func (k kernel) sliding(l nn.Layer) nn.Layer {
	l.Kernel, l.Same = k.Kernel, k.Padding == "same"
	return l
}

type dense struct {
	Units int `arg:"units,optional" min:"1" doc:"Number of units. The last layer has one for each class."`
	weighted
}

func (d *dense) layer() nn.Layer { return d.describe(nn.Layer{Type: nn.Dense, Units: d.Units}) }

type strided struct {
	Stride []int `arg:"stride,optional" min:"1" max:"1000000" doc:"Step between windows: one number, or [rows, columns]."`
}

func (s *strided) Check() error {
	if s.Stride != nil && len(s.Stride) != 1 && len(s.Stride) != 2 {
		return engine.BadArg("stride", "stride has %d numbers", len(s.Stride)).Fix("Give one number, or [rows, columns].")
	}
	return nil
}

type conv struct {
	Filters int `arg:"filters" min:"1" doc:"Number of maps in the result."`
	kernel
	strided
	weighted
}

func (c *conv) layer() nn.Layer {
	return c.describe(c.sliding(nn.Layer{Type: nn.Conv, Units: c.Filters, Stride: c.Stride}))
}

type transposedConv struct{ conv }

func (t *transposedConv) Check() error {
	if t.MaxNorm != 0 {
		return engine.BadArg("max_norm", "transposed_conv cannot bound its filters").Fix("Remove max_norm.")
	}
	return t.conv.Check()
}

func (t *transposedConv) layer() nn.Layer {
	l := t.conv.layer()
	l.Type = nn.TransposedConv
	return l
}

type depthwiseConv struct {
	kernel
	Multiplier int `arg:"multiplier" default:"1" min:"1" max:"1000000" doc:"Number of filters for each map."`
	weighted
}

func (d *depthwiseConv) layer() nn.Layer {
	return d.describe(d.sliding(nn.Layer{Type: nn.DepthwiseConv, Multiplier: d.Multiplier}))
}

type separableConv struct {
	Filters int `arg:"filters" min:"1" doc:"Number of maps in the result."`
	depthwiseConv
}

func (s *separableConv) layer() nn.Layer {
	l := s.depthwiseConv.layer()
	l.Type, l.Units = nn.SeparableConv, s.Filters
	return l
}

type sincConv struct {
	Filters int     `arg:"filters" min:"1" doc:"Number of bands."`
	Kernel  int     `arg:"kernel" default:"65" min:"3" max:"100001" doc:"Number of taps, which is odd."`
	Low     float64 `arg:"low" default:"1" min:"0" unit:"Hz" doc:"Least lower edge."`
	High    float64 `arg:"high" default:"40" above:"0" unit:"Hz" doc:"The lower edges start at random between low and this."`
	Width   float64 `arg:"width" default:"4" above:"0" unit:"Hz" doc:"Least width of a band."`
	named
}

func (s *sincConv) Check() error {
	var even error
	if s.Kernel%2 == 0 {
		even = engine.BadArg("kernel", "a kernel of %d taps has no centre", s.Kernel).Fix("Use %d.", s.Kernel+1)
	}
	if s.Low >= s.High {
		return errors.Join(even, engine.BadArg("low", "low (%g Hz) is not below high (%g Hz)", s.Low, s.High).Fix("Swap them, or change one."))
	}
	return even
}

func (s *sincConv) layer() nn.Layer {
	return nn.Layer{Type: nn.SincConv, Name: s.Name, Units: s.Filters, Kernel: []int{1, s.Kernel}, Same: true, Low: s.Low, High: s.High, Width: s.Width}
}

type batchNorm struct {
	Momentum float64 `arg:"momentum" default:"0.1" above:"0" max:"1" doc:"Share of each batch in the running statistics. Keras's 0.99 is 0.01 here."`
	Epsilon  float64 `arg:"epsilon" default:"1e-5" above:"0" doc:"Added to the variance."`
	named
}

func (b *batchNorm) layer() nn.Layer {
	return nn.Layer{Type: nn.BatchNorm, Name: b.Name, Momentum: b.Momentum, Epsilon: b.Epsilon}
}

type activation struct {
	Function string  `arg:"function" choices:"linear,relu,leaky_relu,elu,tanh,sigmoid" doc:"The function."`
	Slope    float64 `arg:"slope" default:"0.2" min:"0" max:"1" doc:"Slope of leaky_relu below zero."`
	named
}

func (a *activation) layer() nn.Layer {
	return nn.Layer{Type: nn.Activation, Name: a.Name, Activation: a.Function, Slope: a.Slope}
}

type maxPool struct {
	Size extent `arg:"size" doc:"Size of a window, and by default the stride. One number holds for each axis that is longer than 1."`
	strided
	named
}

func (m *maxPool) layer() nn.Layer {
	return nn.Layer{Type: nn.MaxPool, Name: m.Name, Kernel: m.Size, Stride: m.Stride}
}

type averagePool struct{ maxPool }

func (a *averagePool) layer() nn.Layer {
	l := a.maxPool.layer()
	l.Type = nn.AveragePool
	return l
}

type dropout struct {
	Rate float64 `arg:"rate" min:"0" below:"1" doc:"Share of the values to drop."`
	named
}

func (d *dropout) layer() nn.Layer { return nn.Layer{Type: nn.Dropout, Name: d.Name, Share: d.Rate} }

type flatten struct{ named }

func (f *flatten) layer() nn.Layer { return nn.Layer{Type: nn.Flatten, Name: f.Name} }

type gru struct {
	Units int    `arg:"units" min:"1" max:"100000" doc:"Size of the state."`
	Form  string `arg:"form" default:"original" choices:"original,pytorch" doc:"The original (Cho et al. 2014) resets the state before the recurrent weights and has one bias; PyTorch resets after them and has two."`
	named
}

func (g *gru) layer() nn.Layer {
	return nn.Layer{Type: nn.GRU, Name: g.Name, Units: g.Units, PyTorch: g.Form == "pytorch"}
}

type channelAttention struct {
	Reduction int `arg:"reduction" default:"8" min:"1" doc:"The hidden layer has the number of maps divided by this."`
	named
}

func (c *channelAttention) layer() nn.Layer {
	return nn.Layer{Type: nn.ChannelAttention, Name: c.Name, Reduction: c.Reduction}
}

type weightedGaussian struct {
	Deviation float64 `arg:"deviation,optional" above:"0" doc:"The deviations start uniform between plus and minus this, by default 0.2, and the means between plus and minus 1."`
	named
}

func (w *weightedGaussian) layer() nn.Layer {
	return nn.Layer{Type: nn.WeightedGaussian, Name: w.Name, Deviation: w.Deviation}
}

type head struct {
	Name   string  `arg:"name" doc:"Its name. A discriminator has the heads \"real\" and \"class\"."`
	Column string  `arg:"column" default:"label" doc:"In train, the column of the trial table that the head learns to classify. Trials without it are left out."`
	Weight float64 `arg:"weight" default:"1" min:"0" doc:"Factor of its loss."`
	Layers []layer `blocks:"layer,optional" doc:"Its layers, which end like a network's."`
}

func (h *head) Check() error {
	if i := slices.IndexFunc(h.Layers, func(l layer) bool { return l.layer().Type == nn.Head }); i >= 0 {
		return engine.BadArg(fmt.Sprintf("layer[%d]", i), "a head cannot hold another head").Fix("Put them side by side.")
	}
	if h.Name == "" {
		return engine.BadArg("name", "a head needs a name").Fix("Give it one that is not empty.")
	}
	return nil
}

func (h *head) layer() nn.Layer {
	layers, _ := unroll(h.Layers)
	return nn.Layer{Type: nn.Head, Name: h.Name, Layers: describe(layers, 0)}
}

func isSkipped(block layer) bool {
	optional, ok := block.(interface{ skipped() bool })
	return ok && optional.skipped()
}

// describe gives unrolled layers for an input at a sampling rate, or at 0 for none.
func describe(blocks []layer, rate float64) (layers []nn.Layer) {
	for i, block := range blocks {
		if layers = append(layers, block.layer()); layers[i].Type == nn.SincConv {
			layers[i].Rate = rate
		}
		if isSkipped(block) {
			layers[i] = nn.Layer{Type: nn.Identity, Name: layers[i].Name}
		}
	}
	return layers
}
