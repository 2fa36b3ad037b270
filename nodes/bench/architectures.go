package bench

import (
	"slices"
	"strings"

	"github.com/gyrus/gyrus/nodes/internal/formats/safetensors"
	"github.com/gyrus/gyrus/nodes/internal/learning/nn"
	"github.com/gyrus/gyrus/nodes/internal/numeric/par"
)

// The networks here are those of peers/network.py.

// stepper prepares a training on noise. A rehearsal is one that the peer can
// repeat: see withoutChance.
type stepper func(run par.Runner, rehearsal bool) (*training, error)

type training struct {
	step func() (losses []float64, err error)
	// arrays holds the inputs, and then the weights.
	arrays []safetensors.Tensor
}

// withoutChance switches dropout off, and gives a GRU the form that PyTorch has.
func withoutChance(layers []nn.Layer) []nn.Layer {
	layers = slices.Clone(layers)
	for i, layer := range layers {
		layers[i].Share, layers[i].PyTorch, layers[i].Layers = 0, layer.Type == nn.GRU, withoutChance(layer.Layers)
	}
	return layers
}

func draw(input nn.Shape, layers []nn.Layer, purpose string, rehearsal bool) (*nn.Network, error) {
	if rehearsal {
		layers = withoutChance(layers)
	}
	plan, err := nn.NewPlan(input, layers)
	if err != nil {
		return nil, err
	}
	network := plan.Draw(0, purpose)
	for _, param := range network.Params {
		if rehearsal && strings.HasSuffix(param.Name, ".deviation") {
			clear(param.Data)
		}
	}
	return network, nil
}

var (
	batchNorm = nn.Layer{Type: nn.BatchNorm, Momentum: 0.1, Epsilon: 1e-5}
	elu       = nn.Layer{Type: nn.Activation, Activation: "elu"}
	leaky     = nn.Layer{Type: nn.Activation, Activation: "leaky_relu", Slope: 0.2}
	adam      = nn.Adam{Rate: 1e-4, Beta1: 0.9, Beta2: 0.999, Epsilon: 1e-8}
)

func dropout(share float64) nn.Layer      { return nn.Layer{Type: nn.Dropout, Share: share} }
func pool(kind string, size int) nn.Layer { return nn.Layer{Type: kind, Kernel: []int{size}} }
func scores(classes int) []nn.Layer       { return []nn.Layer{{Type: nn.Dense, Units: classes, Bias: true}} }

func hidden(units int) []nn.Layer {
	return []nn.Layer{{Type: nn.Dense, Units: units, Bias: true, Activation: "relu"}, dropout(0.5)}
}

func convolution(filters, kernel int) nn.Layer {
	return nn.Layer{Type: nn.Conv, Units: filters, Kernel: []int{kernel}, Same: true, Bias: true}
}

// noisyBatch also returns its indices and its values.
func noisyBatch(shape nn.Shape, count, classes int) (examples nn.Examples, all []int, array safetensors.Tensor) {
	values := noise(count * shape.Size())
	examples.Samples = nn.Samples{Count: count, At: func(i int, _ []float32) []float32 { return values[i*shape.Size():][:shape.Size()] }}
	for i := range count {
		examples.Labels, all = append(examples.Labels, i%classes), append(all, i)
	}
	return examples, all, safetensors.Tensor{Shape: []int{count, shape.Rows, shape.Cols, shape.Maps}, Data: values}
}

func classifierStep(input nn.Shape, batch, classes int, layers ...nn.Layer) stepper {
	return func(run par.Runner, rehearsal bool) (*training, error) {
		network, err := draw(input, slices.Concat(layers, scores(classes)), "", rehearsal)
		if err != nil {
			return nil, err
		}
		examples, all, array := noisyBatch(input, batch, classes)
		trainer, err := nn.NewTrainer(run, network, nn.Training{Adam: adam, Train: examples, Batch: batch})
		step := func() ([]float64, error) {
			loss, err := trainer.Step(all)
			return []float64{loss}, err
		}
		return &training{step, append([]safetensors.Tensor{array}, network.Params...)}, err
	}
}

var (
	hgrnStep = classifierStep(nn.Shape{Rows: 306, Cols: 250, Maps: 1}, 100, 2,
		nn.Layer{Type: nn.GRU, Units: 100}, dropout(0.1), pool(nn.MaxPool, 5), nn.Layer{Type: nn.GRU, Units: 10}, dropout(0.1), pool(nn.MaxPool, 5))
	cnnStep = classifierStep(nn.Shape{Rows: 68, Cols: 30, Maps: 1}, 64, 12,
		convolution(16, 5), batchNorm, elu, pool(nn.MaxPool, 2), convolution(32, 5), batchNorm, elu, pool(nn.MaxPool, 2))
	sincStep = classifierStep(nn.Shape{Rows: 128, Cols: 125, Maps: 1}, 128, 40, slices.Concat([]nn.Layer{
		{Type: nn.SincConv, Units: 16, Kernel: []int{1, 65}, Same: true, Low: 1, High: 40, Width: 4, Rate: 250}, batchNorm,
		{Type: nn.DepthwiseConv, Kernel: []int{0, 1}, Multiplier: 2}, batchNorm, elu, pool(nn.AveragePool, 4), dropout(0.5),
		{Type: nn.SeparableConv, Units: 32, Kernel: []int{8}, Multiplier: 1, Same: true}, batchNorm, elu, pool(nn.AveragePool, 3), dropout(0.5),
	}, hidden(512), hidden(2048))...)
)

func ganStep(run par.Runner, rehearsal bool) (*training, error) {
	const batch, classes = 16, 40
	enlarge := func(filters, stride int) nn.Layer {
		return nn.Layer{Type: nn.TransposedConv, Units: filters, Kernel: []int{4}, Stride: []int{stride}, Same: stride > 1, Bias: true}
	}
	generator := []nn.Layer{
		{Type: nn.WeightedGaussian}, enlarge(512, 1), batchNorm, leaky, enlarge(256, 2), batchNorm, leaky, enlarge(128, 2), batchNorm, leaky,
		enlarge(64, 2), batchNorm, leaky, enlarge(3, 2), {Type: nn.Activation, Activation: "tanh"},
	}
	var discriminator []nn.Layer
	for stage, kernels := range [][]int{{3, 3}, {3, 3}, {3, 3, 1}, {3, 3, 1}} {
		for _, kernel := range kernels {
			discriminator = append(discriminator, convolution(64<<stage, kernel), batchNorm, leaky)
		}
		discriminator = append(discriminator, pool(nn.MaxPool, 2), dropout(0.5))
	}
	discriminator = append(discriminator,
		nn.Layer{Type: nn.Head, Name: nn.RealHead, Layers: slices.Concat(hidden(1024), scores(1))},
		nn.Layer{Type: nn.Head, Name: nn.ClassHead, Layers: slices.Concat(hidden(1024), hidden(1024), scores(classes))})
	condition, image := nn.Shape{Rows: 1, Cols: 1, Maps: 2048}, nn.Shape{Rows: 64, Cols: 64, Maps: 3}
	artist, err := draw(condition, generator, "generator", rehearsal)
	if err != nil {
		return nil, err
	}
	critic, err := draw(image, discriminator, "discriminator", rehearsal)
	if err != nil {
		return nil, err
	}
	conditions, all, conditionArray := noisyBatch(condition, batch, classes)
	images, _, imageArray := noisyBatch(image, batch, classes)
	referee, err := nn.NewReferee(run, artist, critic,
		nn.Contest{Adam: adam, Conditions: conditions.Samples, Images: images.Samples, Labels: images.Labels, RealWeight: 1, ClassWeight: 1, Batch: batch})
	step := func() ([]float64, error) {
		l, err := referee.Step(all)
		return []float64{l.DiscriminatorReal, l.DiscriminatorClass, l.GeneratorReal, l.GeneratorClass}, err
	}
	return &training{step, slices.Concat([]safetensors.Tensor{conditionArray, imageArray}, artist.Params, critic.Params)}, err
}
