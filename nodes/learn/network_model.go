package learn

import (
	"encoding/json"
	"errors"
	"fmt"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/learning/nn"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

func init() { data.RegisterPortable[networkClassifier]("network classifier") }

type networkClassifier struct {
	Network *nn.Network
	// Target is nil unless the network predicts a number.
	Target *targetScale
}

func (c *networkClassifier) Probabilities(env *engine.Env, trials *data.Epochs) ([][]float64, error) {
	rows := make([][]float64, len(trials.Trials))
	err := c.Network.Apply(env, samplesOf(trials), "", func(i int, scores []float32) {
		if rows[i] = nn.Softmax(scores); c.Target != nil {
			rows[i][0] = c.Target.Mean + c.Target.Deviation*float64(scores[0])
		}
	})
	return rows, explainFailure(err, trials, nil)
}

func (c *networkClassifier) Gradients(env *engine.Env, classes []int, at func(int, []float32) []float32, visit func(int, []float32)) error {
	return c.Network.InputGradients(env, nn.Samples{Count: len(classes), At: at}, func(i int) int { return classes[i] }, visit)
}

func (c *networkClassifier) Attention(env *engine.Env, trials *data.Epochs) ([]nn.AttendedFilter, error) {
	filters, err := c.Network.Attention(env, samplesOf(trials))
	return filters, explainFailure(err, trials, nil)
}

func (c *networkClassifier) Activations(env *engine.Env, trials *data.Epochs, layer string) (*data.Epochs, error) {
	plan, err := c.Network.Plan()
	if err != nil {
		return nil, err
	}
	shape, err := namedShape(plan, "layer", layer)
	if err != nil {
		return nil, err
	}
	axes := []data.Axis{data.CountAxis("row", shape.Rows), data.CountAxis("column", shape.Cols), data.CountAxis("map", shape.Maps)}
	if shape.Size() == shape.Maps {
		axes = []data.Axis{data.CountAxis("feature", shape.Maps)}
	}
	out := trials.Reshaped(axes)
	out.Quantity, out.Unit, out.Stored = "activation", "", recording.NewRows(len(trials.Trials), shape.Size())
	err = c.Network.Apply(env, samplesOf(trials), layer, func(i int, values []float32) { copy(out.Stored[i], values) })
	return out, explainFailure(err, trials, nil)
}

type networkSettings struct {
	Layers []nn.Layer   `json:"layers"`
	Target *targetScale `json:"target,omitempty"`
}

func (c *networkClassifier) Export() (any, []data.Tensor) {
	return networkSettings{c.Network.Layers, c.Target}, c.Network.Params
}

func (c *networkClassifier) Import(model *data.Model, settings json.RawMessage, file *data.TensorFile) (err error) {
	var own networkSettings
	if json.Unmarshal(settings, &own) != nil || (own.Target == nil) != (model.Target == "") {
		return errors.New("its settings do not fit its description")
	}
	c.Target = own.Target
	c.Network, err = importNetwork(model, settings, file, func(out nn.Shape) error {
		if out.Size() != max(1, len(model.Classes)) {
			return fmt.Errorf("it gives %d scores for %d classes", out.Size(), len(model.Classes))
		}
		return nil
	})
	return err
}

func importNetwork(model *data.Model, text json.RawMessage, file *data.TensorFile, checkOutput func(nn.Shape) error) (*nn.Network, error) {
	var settings networkSettings
	if err := json.Unmarshal(text, &settings); err != nil {
		return nil, err
	}
	plan, err := nn.NewPlan(shapeOf(model.Axes), settings.Layers)
	if err != nil {
		return nil, err
	}
	output, _ := plan.Shape("")
	if err := checkOutput(output); err != nil {
		return nil, err
	}
	return plan.Load(file)
}
