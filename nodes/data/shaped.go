package data

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/gyrus/gyrus/engine"
)

// Shaped is Epochs or an Array, for the kinds that work on either.
type Shaped interface {
	Tabular
	// Outline describes an Array, or one trial of Epochs, without values.
	Outline() *Array
}

// Outline implements Shaped.
func (a *Array) Outline() *Array {
	out := *a
	out.Data = nil
	return &out
}

// Outline implements Shaped.
func (e *Epochs) Outline() *Array {
	return &Array{Info: e.Info, Axes: e.Axes, Quantity: e.Quantity, Unit: e.Unit, Rate: e.Rate}
}

// CommonUnit is the unit of the values, or empty if the channels differ in it.
func (a *Array) CommonUnit() string {
	if a.Unit != "" || len(a.Channels) == 0 || slices.ContainsFunc(a.Channels, func(c Channel) bool { return c.Unit != a.Channels[0].Unit }) {
		return a.Unit
	}
	return a.Channels[0].Unit
}

// Sensed is a value that describes channels: a Signal, Epochs or an Array.
type Sensed interface{ Sensors() *Info }

// Sensors implements Sensed.
func (a *Array) Sensors() *Info { return &a.Info }

// AsEpochs makes a trial of each mean in an average of channels x time, as load
// does of the averages in a file. Another array is an error at arg.
func (a *Array) AsEpochs(arg string) (*Epochs, error) {
	outer := len(a.Axes) - 2
	if outer < 0 || a.Axes[outer].Name != "channel" || a.Axes[outer+1].Name != "time" || a.Rate == 0 {
		return nil, engine.BadArg(arg, "an array must be an average of epochs of channels x time, and this one is %s", DescribeAxes(a.Axes)).Fix("Give it the result of `average`, above any step that computes features.")
	}
	out := &Epochs{Info: a.Info, Axes: a.Axes[outer:], Rate: a.Rate, Quantity: a.Quantity, Unit: a.Unit}
	cells := Places(a.Axes[:outer])
	duration := float64(out.Axes[1].Len()) / a.Rate
	for i := range Size(a.Axes[:outer]) {
		trial := Trial{Number: i, Label: "average"}
		trial.Span = Span{Recording: "average", Onset: float64(i)*duration - out.Axes[1].Values[0], From: float64(i) * duration, To: float64(i+1) * duration}
		for _, axis := range a.Axes[:outer] {
			if cell := cells.Column(axis.Name).Cell(i); axis.Name == "label" {
				trial.Label = cell
			} else {
				trial.Columns = append(trial.Columns, Field{Name: axis.Name, Value: cell})
			}
		}
		if len(a.Averaged) == Size(a.Axes[:outer]) {
			if a.Averaged[i] == 0 { // no trial has these values together
				continue
			}
			trial.Columns = append(trial.Columns, Field{Name: averagedColumn, Value: strconv.FormatFloat(a.Averaged[i], 'g', 10, 64)})
		}
		if out.Trials = append(out.Trials, trial); a.Data != nil {
			out.Stored = append(out.Stored, a.Data[i*out.Size():][:out.Size()])
		}
	}
	return out, nil
}

// TimeWindow gives the positions, half open, of from..to on the last axis, or an
// error unless that is time. Either may be nil for the axis's own end.
func (a *Array) TimeWindow(from, to *float64) (start, end int, err error) {
	if len(a.Axes) == 0 || a.Axes[len(a.Axes)-1].Name != "time" || a.Axes[len(a.Axes)-1].Values == nil {
		return 0, 0, engine.BadArg("input", "this step needs time as the last axis, and the input is %s", DescribeAxes(a.Axes)).Fix("Move it above the step that removes time.")
	}
	time, rate, arg := a.Axes[len(a.Axes)-1], a.Rate, "to"
	if last := time.Len() - 1; rate == 0 {
		rate = float64(max(1, last)) / cmp.Or(time.Values[last]-time.Values[0], time.Width, 1)
	}
	if from != nil && (to == nil || *from < time.Values[0]) {
		arg = "from"
	}
	return Window(time, rate, *cmp.Or(from, &time.Values[0]), *cmp.Or(to, new(time.Values[0]+float64(time.Len())/rate)), arg)
}
