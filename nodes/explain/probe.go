package explain

import (
	"slices"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
)

// probe is a classifier, and trials that it has not seen.
type probe struct {
	Input *data.Epochs `arg:"input" doc:"The split trials that train was given, or new ones."`
	Model *data.Model  `arg:"model" doc:"A train or load_model node."`
	Role  string       `arg:"role" default:"test" choices:"test,validation" doc:"Which of the held-out trials to use."`
}

// Memory is small, since trials are read batch by batch.
func (*probe) Memory(int64) int64 { return 256 << 20 }

// heldOut returns the trials whose class the model knows, and its index.
func (p *probe) heldOut(env *engine.Env) (trials *data.Epochs, labels []int, err error) {
	if p.Model.Classifier == nil {
		return nil, nil, engine.BadArg("model", "the model of %s is not a classifier", p.Model.Method).Fix("Give it a train node.")
	}
	if p.Model.Target != "" || p.Model.Positions != nil {
		return nil, nil, engine.BadArg("model", "this step explains one classifier, not a regression or a model for each time").Fix("Train one without target and times.")
	}
	input, err := p.Model.Prepare(env, p.Input)
	if err != nil {
		return nil, nil, err
	}
	role := data.Validation
	if p.Role == "test" {
		role = data.Test
		env.Raise(data.TestScore)
	}
	trials = input.Keep(func(i int) bool {
		return (input.Roles == nil || input.Roles[i] == role) && slices.Contains(p.Model.Classes, input.Trials[i].Label)
	})
	if len(trials.Trials) == 0 {
		return nil, nil, engine.BadArg("input", "the input has no %s trials of the classes %s", role, engine.QuoteAll(p.Model.Classes)).Fix("Give it the split that the model was trained on.")
	}
	if err := trials.NeedFinite("input"); err != nil {
		return nil, nil, err
	}
	for _, trial := range trials.Trials {
		labels = append(labels, slices.Index(p.Model.Classes, trial.Label))
	}
	return trials, labels, p.Model.Lineage.With(p.Input.Lineage...).CheckUnseen(env, trials.Trials, role)
}

// array holds values over the channels that the model uses, and NaN for the input's others.
func (p *probe) array(trials *data.Epochs, quantity, unit string, values []float64, axes ...data.Axis) *data.Array {
	return (&data.Array{Info: trials.Info, Axes: axes, Data: narrow(values), Quantity: quantity, Unit: unit}).OnChannels(p.Input.Channels)
}

func narrow(values []float64) []float32 {
	out := make([]float32, len(values))
	for i, value := range values {
		out[i] = float32(value)
	}
	return out
}
