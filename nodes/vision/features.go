package vision

import (
	"context"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/drawing/picture"
	"github.com/gyrus/gyrus/nodes/internal/formats/safetensors"
	"github.com/gyrus/gyrus/nodes/internal/learning/nn"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

func imageFeaturesKind() *engine.Kind {
	return engine.NewKind(engine.Spec{Name: "image_features", Version: 2, Area: area, Methods: imageFeaturesMethods, Doc: imageFeaturesHelp}, (*imageFeatures).Run)
}

const imageFeaturesHelp = `Describes each image by a list of features.

Set one of weights, table and model. A ResNet gives the outputs of its last pooling, for images normalised by
ImageNet's means and deviations as in torchvision. Gyrus comes with no weights; docs/networks.md shows how to
export them.`

const imageFeaturesMethods = `Image features were
{{with .weights}}the pooled outputs of ResNet-{{$.resnet_depth}} with the weights {{.}}, at {{$.size}} pixels
{{- else}}those of a table, or of a network trained in this study{{end}}.`

type imageFeatures struct {
	Input   *data.Epochs `arg:"input" doc:"Images."`
	Weights engine.Path  `arg:"weights,optional" doc:"A safetensors file with the state_dict of one of torchvision's ResNets."`
	Depth   int          `arg:"resnet_depth" default:"101" doc:"Which ResNet it holds: 18, 34, 50, 101 or 152."`
	Size    int          `arg:"size" default:"224" min:"32" max:"1024" doc:"Images are scaled to this many pixels for the ResNet."`
	Table   *data.Table  `arg:"table,optional" doc:"Features computed elsewhere: the column image, and a column of numbers for each feature. The columns label, class and trial are no features."`
	Model   *data.Model  `arg:"model,optional" doc:"A network that train has fitted to images."`
	Layer   string       `arg:"layer,optional" doc:"Name of the model's layer that gives the features."`
}

func (f *imageFeatures) Check() error {
	if _, known := nn.ResNetBlocks[f.Depth]; !known {
		return engine.BadArg("resnet_depth", "there is no ResNet of depth %d", f.Depth).Fix("Choose from 18, 34, 50, 101 and 152.")
	}
	return data.CheckPlainPath("weights", f.Weights)
}

func (f *imageFeatures) Memory(inputBytes int64) int64 { return 1<<30 + inputBytes/10 }

func (f *imageFeatures) Run(_ context.Context, env *engine.Env) (*data.Epochs, error) {
	if err := f.Input.NeedImages("input"); err != nil {
		return nil, err
	}
	switch sources := [3]bool{f.Weights != "", f.Table != nil, f.Model != nil}; sources {
	case [3]bool{0: true}:
		return f.fromResNet(env)
	case [3]bool{1: true}:
		return f.fromTable()
	case [3]bool{2: true}:
		env.Note(data.TopicCaveat, "the image features come from a network that this study trained itself, not from a pretrained ResNet")
		return f.Model.Activations(env, f.Input, f.Layer)
	}
	return nil, engine.Errorf("image_features needs exactly one of weights, table and model").Fix(`Write weights = "resnet101.safetensors".`)
}

func (f *imageFeatures) result(axis data.Axis) *data.Epochs {
	out := f.Input.Reshaped([]data.Axis{axis})
	out.Quantity, out.Stored = "activation", recording.NewRows(len(out.Trials), axis.Len())
	return out
}

func (f *imageFeatures) fromResNet(env *engine.Env) (*data.Epochs, error) {
	var network *nn.ResNet
	file, err := safetensors.Open(string(f.Weights))
	if err == nil {
		defer file.Close()
		network, err = nn.ReadResNet(file, f.Depth)
	}
	if err != nil {
		return nil, engine.BadArg("weights", "cannot read %s as ResNet-%d: %v", filepath.Base(string(f.Weights)), f.Depth, err).
			Fix("Check resnet_depth, and save torchvision's state_dict as safetensors.")
	}
	mean, deviation := [3]float32{0.485, 0.456, 0.406}, [3]float32{0.229, 0.224, 0.225}
	images := nn.Samples{Count: len(f.Input.Trials), At: func(i int, pixels []float32) []float32 {
		picture.Resize(pixels, f.Size, f.Input.At(i, nil), f.Input.Axes[1].Len())
		for at, level := range pixels {
			pixels[at] = (level - mean[at%3]) / deviation[at%3]
		}
		return pixels
	}}
	out := f.result(data.CountAxis("feature", nn.ResNetFeatures(f.Depth)))
	return out, network.Features(env, images, f.Size, func(i int, features []float32) {
		copy(out.Stored[i], features)
		env.Progress("image %d of %d", i+1, images.Count)
	})
}

func (f *imageFeatures) fromTable() (*data.Epochs, error) {
	names, err := f.Table.Find("table", data.ImageColumn)
	if err != nil {
		return nil, err
	}
	columns, err := featureColumns(f.Table)
	if err != nil {
		return nil, err
	}
	out, index := f.result(data.Axis{Name: "feature", Labels: (&data.Table{Columns: columns}).Names()}), data.IndexImageNames(names.Cells())
	for i, trial := range out.Trials {
		name, _ := trial.Column(data.ImageColumn)
		row, err := index.Find(name, "the input")
		if err != nil {
			return nil, engine.Within("table", err)
		}
		for j, column := range columns {
			if out.Stored[i][j] = float32(column.Numbers[row]); math.IsNaN(column.Numbers[row]) || math.IsInf(float64(out.Stored[i][j]), 0) {
				return nil, engine.BadArg("table", "the image %q has no value for %q", name, column.Name).Fix("Fill in the cell.")
			}
		}
	}
	return out, nil
}

// featureColumns leaves out what describes an image. Labels are often numbers,
// and the rows sorted by them, so neither may pass for a feature.
func featureColumns(table *data.Table) (columns []data.Column, err error) {
	for _, column := range table.Columns {
		is := func(name string) bool { return strings.EqualFold(name, column.Name) }
		switch {
		case slices.ContainsFunc([]string{data.ImageColumn, "label", "class", "trial"}, is):
		case column.Type != data.Number:
			return nil, engine.BadArg("table", "the column %q does not hold numbers", column.Name).Fix("Beside image and label, keep only the features.")
		case countsRows(column.Numbers):
			return nil, engine.BadArg("table", "the column %q only counts the rows, which could give the classes away", column.Name).Fix("Remove it; in pandas, save with index=False.")
		default:
			columns = append(columns, column)
		}
	}
	if len(columns) == 0 {
		return nil, engine.BadArg("table", "the table has no features").Fix("Add a column of numbers for each.")
	}
	return columns, nil
}

func countsRows(numbers []float64) bool {
	const fewest = 4 // fewer could rise by ones by chance
	for i, number := range numbers {
		if number != numbers[0]+float64(i) {
			return false
		}
	}
	return len(numbers) >= fewest
}
