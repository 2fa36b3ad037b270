package external

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/engine/usertext"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/export"
	"github.com/gyrus/gyrus/nodes/internal/formats/binio"
	"github.com/gyrus/gyrus/nodes/internal/formats/npy"
	"github.com/gyrus/gyrus/nodes/internal/recording"
	"github.com/gyrus/gyrus/nodes/source"
)

var expectations = map[string]string{
	"signal":      "Write output.npy as channels x time. With new channels or another rate, describe them in output.json.",
	"epochs":      "Write output.npy with all the input's trials along its first axis. Describe new axes in output.json, as input.json does.",
	"array":       "Write output.npy, and describe its axes in output.json, as input.json does.",
	"table":       "Write output.csv, with a row of headings.",
	"predictions": "Write output.npy with a row for each of the input's trials, and a probability for each class of the train trials, in their natural order.",
}

func (s *step) writeInput(env *engine.Env, dir, name string, value any) error {
	switch input := value.(type) {
	case *data.Epochs:
		if s.HideLabels {
			value = hideAllLabels(input)
			break
		}
		s.shown = s.shown.With(shownLabels(input)...)
		if !env.LeakageAllowed() {
			value = hideTestLabels(input)
		}
	case *data.Signal:
		if s.HideLabels {
			value = hideEventLabels(input)
		} else if showsClasses(input) {
			env.Raise(data.EventsShown)
		}
	}
	return export.WriteValue(dir, name, value)
}

// description is output.json. It is optional, and so is all in it.
type description struct {
	Axes []struct {
		Name, Unit  string
		Coordinates []any
	}
	Quantity, Unit string
	Rate           float64 `json:"sfreq"`
}

// returned is output.npy with its description.
type returned struct {
	description
	values []float32
	shape  []int
}

func readArray(dir string) (r returned, err error) {
	content, err := os.ReadFile(filepath.Join(dir, "output.npy"))
	if errors.Is(err, fs.ErrNotExist) {
		return r, errors.New("it wrote no output.npy")
	} else if err != nil {
		return r, err
	}
	array, err := npy.Read(binio.FromBytes(content))
	if err == nil {
		r.shape = array.Shape
		r.values, err = array.Float32s()
	}
	if err != nil || len(r.values) == 0 {
		return r, fmt.Errorf("output.npy: %w", cmp.Or(err, errors.New("it is empty")))
	}
	if text, err := usertext.ReadFile(filepath.Join(dir, "output.json")); err == nil {
		if err := json.Unmarshal(text, &r.description); err != nil {
			return r, fmt.Errorf("output.json: %w", err)
		}
	}
	return r, nil
}

// axes gives the last count axes: as described, or else the input's where the
// lengths agree, or else numbered.
func (r returned) axes(count int, input []data.Axis) (axes []data.Axis, err error) {
	for i, length := range r.shape[len(r.shape)-count:] {
		axis := data.CountAxis(fmt.Sprint("axis", i+1), length)
		if at := len(r.Axes) - count + i; len(r.Axes) > 0 && (at < 0 || len(r.Axes) > len(r.shape)) {
			return nil, fmt.Errorf("output.json has %d axes, and output.npy the shape %v", len(r.Axes), r.shape)
		} else if len(r.Axes) > 0 {
			described := r.Axes[at]
			if axis.Name, axis.Unit = cmp.Or(described.Name, axis.Name), described.Unit; described.Coordinates != nil {
				axis.Labels = nil
			}
			for _, coordinate := range described.Coordinates {
				if number, ok := coordinate.(float64); ok {
					axis.Values = append(axis.Values, number)
				} else {
					axis.Labels = append(axis.Labels, fmt.Sprint(coordinate))
				}
			}
		} else if i < len(input) && input[i].Len() == length && (i == 0 || count == len(input)) {
			axis = input[i]
		}
		if axis.Len() != length || axis.Name == "time" && axis.Values == nil {
			return nil, fmt.Errorf("the axis %q has %d coordinates in output.json, and %d values in output.npy", axis.Name, len(axis.Values), length)
		}
		axes = append(axes, axis)
	}
	return axes, nil
}

// sensors describes the channel axis, from the input's channels of those names.
func sensors(axes []data.Axis, input data.Info) (info data.Info) {
	for _, axis := range axes {
		for i := 0; axis.Name == "channel" && i < axis.Len(); i++ {
			channel := data.Channel{Name: fmt.Sprint(i), Type: recording.Misc}
			if axis.Labels != nil {
				channel.Name = axis.Labels[i]
			}
			if at := slices.Index(input.Names(), channel.Name); at >= 0 {
				channel = input.Channels[at]
			}
			info.Channels = append(info.Channels, channel)
		}
	}
	if slices.Equal(info.Names(), input.Names()) {
		return input
	}
	return info
}

// scoredTrials lists the trials whose labels a program could score an input by,
// so that select knows what a table of its own scores rests on.
func scoredTrials(input any) data.Lineage {
	switch from := input.(type) {
	case *data.Table:
		return from.Lineage
	case *data.Predictions:
		return from.Table().Lineage
	}
	return nil
}

func (s *step) readResult(env *engine.Env, dir string, input any) (any, error) {
	if s.Returns == "table" {
		table, err := source.ReadTable(filepath.Join(dir, "output.csv"), env.Warn)
		if errors.Is(err, fs.ErrNotExist) {
			return nil, errors.New("it wrote no output.csv")
		} else if err != nil {
			return nil, err
		}
		table.Lineage = scoredTrials(input).With(s.shown...)
		for _, name := range slices.Sorted(maps.Keys(s.Inputs)) {
			table.Lineage = table.Lineage.With(scoredTrials(s.Inputs[name])...)
		}
		return table, nil
	}
	r, err := readArray(dir)
	if err != nil {
		return nil, err
	}
	switch from := input.(type) {
	case *data.Signal:
		if s.Returns == "signal" {
			return r.signal(from)
		}
	case *data.Epochs:
		if s.Returns == "epochs" || s.Returns == "predictions" {
			return s.perTrial(env, r, from)
		}
	}
	if s.Returns != "array" {
		return nil, fmt.Errorf("%s cannot be made from this input, which has no trials or events to keep", s.Returns)
	}
	like, _ := input.(*data.Array)
	if like == nil {
		like = &data.Array{}
	}
	if series, ok := input.(data.Series); ok {
		like = &data.Array{Info: *series.Sensors()}
	}
	axes, err := r.axes(len(r.shape), like.Axes)
	return &data.Array{Info: sensors(axes, like.Info), Axes: axes, Data: r.values, Quantity: r.Quantity, Unit: r.Unit}, err
}

func (r returned) signal(from *data.Signal) (*data.Signal, error) {
	if len(r.shape) != 2 {
		return nil, fmt.Errorf("output.npy has the shape %v", r.shape)
	}
	out := *from
	out.Rate, out.Length, out.Data = cmp.Or(r.Rate, from.Rate), r.shape[1], recording.Rows(r.values, r.shape[0])
	// Events keep their times, so the recording must keep its duration.
	if math.Abs(float64(out.Length)-float64(from.Length)*out.Rate/from.Rate) > 1 {
		return nil, fmt.Errorf("%d samples at %g Hz are not the input's %g s", out.Length, out.Rate, float64(from.Length)/from.Rate)
	}
	if r.shape = r.shape[:1]; len(r.Axes) > 0 {
		r.Axes = r.Axes[:1]
	}
	axes, err := r.axes(1, []data.Axis{data.ChannelAxis(from.Channels)})
	if err != nil {
		return nil, err
	}
	axes[0].Name = "channel"
	out.Info = sensors(axes, from.Info)
	out.Channels = slices.Clone(out.Channels)
	for i, row := range out.Data {
		out.Channels[i].Missing = recording.FindMissing(row, out.Rate)
	}
	return &out, nil
}

func (s *step) perTrial(env *engine.Env, r returned, from *data.Epochs) (any, error) {
	if len(r.shape) == 1 {
		r.shape = append(r.shape, 1)
	}
	if len(r.shape) < 2 || r.shape[0] != len(from.Trials) {
		return nil, fmt.Errorf("output.npy has the shape %v, and there are %d trials", r.shape, len(from.Trials))
	}
	rows, lineage := recording.Rows(r.values, len(from.Trials)), from.Lineage
	if s.UsesLabels || s.Returns == "predictions" {
		lineage = lineage.With(data.NewFit(env, "exec", from.Only(data.Train).Trials))
	} else {
		lineage = lineage.With(s.shown...)
	}
	if s.Returns == "predictions" {
		return predictions(from, rows, lineage)
	}
	axes, err := r.axes(len(r.shape)-1, from.Axes)
	if err != nil {
		return nil, err
	}
	out := from.Reshaped(axes)
	out.Info, out.Stored, out.Lineage = sensors(axes[:1], from.Info), rows, lineage
	if time := axes[len(axes)-1]; time.Name == "time" && time.Len() > 1 && !time.Equal(from.Axes[len(from.Axes)-1]) {
		out.Rate = math.Round(1e6*float64(time.Len()-1)/(time.Values[time.Len()-1]-time.Values[0])) / 1e6
	}
	out.Quantity, out.Unit = cmp.Or(r.Quantity, out.Quantity), cmp.Or(r.Unit, out.Unit)
	return out, nil
}

func predictions(from *data.Epochs, rows [][]float32, lineage data.Lineage) (*data.Predictions, error) {
	out := &data.Predictions{Lineage: lineage}
	out.Classes, _ = from.Only(data.Train).Classes()
	for i, row := range rows {
		if from.Roles != nil && from.Roles[i] == data.Train {
			continue
		}
		probabilities := make([]float64, len(row))
		for class, value := range row {
			probabilities[class] = float64(value)
		}
		if len(row) != len(out.Classes) || !(math.Abs(floats.Sum(probabilities)-1) < 1e-3) || floats.Min(probabilities) < 0 {
			return nil, fmt.Errorf("row %d is %v, not probabilities of %s", i, row[:min(len(row), 10)], engine.QuoteAll(out.Classes))
		}
		out.Trials, out.Roles, out.Probabilities = append(out.Trials, from.Trials[i]), append(out.Roles, from.Role(i)), append(out.Probabilities, probabilities)
	}
	return out, nil
}
