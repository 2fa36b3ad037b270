package nn

import (
	"fmt"
	"strings"
)

// Shape is that of one sample. Epochs enter as channels x time x 1.
type Shape struct{ Rows, Cols, Maps int }

func flat(n int) Shape { return Shape{1, 1, n} }

// Size is the number of values.
func (s Shape) Size() int { return s.Rows * s.Cols * s.Maps }

func (s Shape) at(row, col int) int { return (row*s.Cols + col) * s.Maps }

func (s Shape) String() string {
	if s.Rows == 1 && s.Cols == 1 {
		return fmt.Sprintf("a flat list of %d values", s.Maps)
	}
	return fmt.Sprintf("%d x %d x %d (rows x columns x maps)", s.Rows, s.Cols, s.Maps)
}

// The types of layer.
const (
	Dense            = "dense"
	Conv             = "conv"
	DepthwiseConv    = "depthwise_conv"
	SeparableConv    = "separable_conv"
	TransposedConv   = "transposed_conv"
	SincConv         = "sinc_conv"
	BatchNorm        = "batch_norm"
	Activation       = "activation"
	MaxPool          = "max_pool"
	AveragePool      = "average_pool"
	Dropout          = "dropout"
	Flatten          = "flatten"
	GRU              = "gru"
	ChannelAttention = "channel_attention"
	WeightedGaussian = "weighted_gaussian"
	Head             = "head"
	Identity         = "identity"
)

// Layer describes a layer; each Type uses some of the fields. It is stored in
// caches and exported files.
type Layer struct {
	Type string `json:"type"`
	// Name lets the layer's result be asked for.
	Name string `json:"name,omitempty"`
	// Units counts units or filters, and Multiplier the filters of each map.
	Units      int `json:"units,omitempty"`
	Multiplier int `json:"multiplier,omitempty"`
	// Kernel and Stride are rows and columns, or one number for each axis that
	// is longer than 1. A kernel of 0 covers its axis.
	Kernel []int `json:"kernel,omitempty"`
	Stride []int `json:"stride,omitempty"`
	// Same pads with zeros to keep the size, the odd one at the end.
	Same       bool    `json:"same,omitempty"`
	Bias       bool    `json:"bias,omitempty"`
	Activation string  `json:"activation,omitempty"`
	Slope      float64 `json:"slope,omitempty"`
	// MaxNorm, unless 0, bounds the length of the weights of each unit or filter.
	MaxNorm float64 `json:"max_norm,omitempty"`
	// spectral divides the weights by their largest singular value. It is not
	// stored, as only discriminators have it.
	spectral bool
	// Deviation, unless 0, bounds the first deviations of a weighted_gaussian.
	Deviation float64 `json:"deviation,omitempty"`
	// Share is what dropout drops.
	Share    float64 `json:"share,omitempty"`
	Momentum float64 `json:"momentum,omitempty"`
	Epsilon  float64 `json:"epsilon,omitempty"`
	// PyTorch selects that form of the GRU.
	PyTorch   bool `json:"pytorch,omitempty"`
	Reduction int  `json:"reduction,omitempty"`
	// A sinc filter's lower edge starts between Low, which is its limit, and
	// High; it is at least Width wide. These are in Hz, at the sampling Rate.
	Low   float64 `json:"low,omitempty"`
	High  float64 `json:"high,omitempty"`
	Width float64 `json:"width,omitempty"`
	Rate  float64 `json:"rate,omitempty"`
	// Layers are those of a head, which branches off and leaves its input to
	// the next layer.
	Layers []Layer `json:"layers,omitempty"`
}

func (l *Layer) activation() activation { return activation{l.Activation, float32(l.Slope)} }

func (l *Layer) bands() sincBands { return sincBands{l.Low / l.Rate, l.Width / l.Rate} }

// LayerError is a layer that does not fit its input or its neighbours.
type LayerError struct {
	// Path holds the layer's index, after that of its head if it is in one.
	Path []int
	// Arg is the setting at fault, if it is one.
	Arg, Message, Remedy string
}

func (e *LayerError) Error() string { return e.Message }

// Place words the path as "layer[2].layer[0].units".
func (e *LayerError) Place() string {
	var place strings.Builder
	for _, index := range e.Path {
		fmt.Fprintf(&place, "layer[%d].", index)
	}
	return strings.TrimSuffix(place.String()+e.Arg, ".")
}
