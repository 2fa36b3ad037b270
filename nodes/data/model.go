package data

import (
	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

// Classifier is a fitted model that predicts classes. Its type must be
// registered with engine.RegisterPart.
type Classifier interface {
	// Probabilities gives a row for each trial and a column for each class.
	Probabilities(env *engine.Env, trials *Epochs) ([][]float64, error)
}

// Differentiable is a Classifier whose scores, before the softmax, have a gradient.
type Differentiable interface {
	// Gradients shows visit, in order, the gradient of each input's score for
	// its class. At gives an input, may build it in scratch, and is called
	// concurrently. The gradient is valid during the call.
	Gradients(env *engine.Env, classes []int, at func(i int, scratch []float32) []float32, visit func(i int, gradient []float32)) error
}

// Layered is a Classifier whose named layers can be read.
type Layered interface {
	Activations(env *engine.Env, trials *Epochs, layer string) (*Epochs, error)
}

// Linear is a Classifier whose scores are weighted sums of a trial's values.
type Linear interface {
	// Weights gives a read-only row for each class.
	Weights() [][]float64
}

// Transformer is a fitted step from one trial's values to others. Its type
// must be registered with engine.RegisterPart.
//
// If it has the method Quantity() string, its result is that quantity, without
// a unit. If it has Unit() string, its result is the input's in that unit.
// If it has TransformAll(*engine.Env, *Epochs) (*Epochs, error), that takes
// the place of Transform, with the same result.
type Transformer interface {
	// Axes gives the shape of the result from that of a trial.
	Axes(input []Axis) []Axis
	// Transform may be called concurrently.
	Transform(dst, trial []float32) error
}

// Model is a fitted Classifier or Transformer, and what it was fitted to.
type Model struct {
	// Method names the model block or the kind.
	Method      string
	Classifier  Classifier
	Transformer Transformer
	Classes     []string
	// Info, Axes and Rate are those of the trials that it takes.
	Info
	Axes    []Axis
	Rate    float64
	Lineage Lineage
	// Scales holds a factor for each channel, by which Prepare brings types of
	// sensor to one size. It is nil if there was no need.
	Scales []float64
	// Positions and Target are those of its Predictions.
	Positions []Axis
	Target    string
}

// NewModel describes the input of a model that is fitted to some trials.
func NewModel(method string, trials *Epochs) *Model {
	return &Model{Method: method, Info: trials.Info, Axes: trials.Axes, Rate: trials.Rate, Lineage: trials.Lineage}
}

// Accepts is an error unless the trials are like those the model was fitted to,
// and can be given to it as they are. Prepare takes more.
func (m *Model) Accepts(trials *Epochs) error {
	if m.Scales != nil {
		return engine.BadArg("model", "the model scales its types of sensor, which this kind does not do").Fix("Fit it to one type, or call Model.Prepare in the kind.")
	}
	return m.accepts(trials)
}

func (m *Model) accepts(trials *Epochs) error {
	const remedy = "Prepare both with the same steps and channels; `interpolate` keeps those that are marked bad."
	if m.Rate != trials.Rate {
		return engine.BadArg("input", "the model was fitted at %g Hz, and the input is at %g Hz", m.Rate, trials.Rate).Fix(remedy)
	}
	if err := SameAxes(m.Axes, trials.Axes, "the model", "the input"); err != nil {
		return engine.BadArg("input", "%v", err).Fix(remedy)
	}
	for i, channel := range m.Channels {
		if m.Classifier != nil && i < len(trials.Channels) && channel.Unit != trials.Channels[i].Unit {
			return engine.BadArg("input", "the model takes %s in the unit %q, and the input has %q", channel.Name, channel.Unit, trials.Channels[i].Unit).
				Fix("Pass the trials through the same fitted steps, such as standardize, with apply.")
		}
	}
	return nil
}

// Apply passes trials through the model's Transformer.
func (m *Model) Apply(env *engine.Env, trials *Epochs) (*Epochs, error) {
	trials, err := m.Prepare(env, trials)
	if err != nil {
		return nil, err
	}
	var out *Epochs
	if step, ok := m.Transformer.(interface {
		TransformAll(*engine.Env, *Epochs) (*Epochs, error)
	}); ok {
		if out, err = step.TransformAll(env, trials); err != nil {
			return nil, err
		}
	} else {
		out, err = trials.Map(env, m.Transformer.Axes(trials.Axes), m.Transformer.Transform)
	}
	switch step := m.Transformer.(type) {
	case interface{ Quantity() string }:
		out.Quantity, out.Unit = step.Quantity(), ""
	case interface{ Unit() string }:
		out.Info, out.Unit = recording.InUnit(out.Info, step.Unit()), step.Unit()
	}
	out.Lineage = out.Lineage.With(m.Lineage...)
	return out, err
}

// Activations passes trials through a network, up to the layer that the
// argument "layer" names.
func (m *Model) Activations(env *engine.Env, trials *Epochs, layer string) (*Epochs, error) {
	network, ok := m.Classifier.(Layered)
	if !ok {
		return nil, engine.BadArg("layer", "the model of %s has no layers", m.Method).Fix("Train a network.")
	}
	trials, err := m.Prepare(env, trials)
	if err != nil {
		return nil, err
	}
	out, err := network.Activations(env, trials, layer)
	if err == nil {
		out.Lineage = out.Lineage.With(m.Lineage...)
	}
	return out, err
}
