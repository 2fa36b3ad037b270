package export

import (
	"encoding/binary"
	"encoding/json"
	"io"

	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/formats/npy"
)

func hasSamples(value any) bool { return is[data.Series](value) || is[*data.Array](value) }

// sidecar is NAME.json.
type sidecar struct {
	Axes     []sidecarAxis    `json:"axes"`
	Quantity string           `json:"quantity,omitempty"`
	Unit     string           `json:"unit,omitempty"`
	Rate     float64          `json:"sfreq,omitempty"`
	Channels []data.Channel   `json:"channels,omitempty"`
	Events   []data.Event     `json:"events,omitzero"`
	Breaks   []float64        `json:"breaks,omitempty"`
	Trials   []map[string]any `json:"trials,omitempty"`
	// Provenance is for `load`.
	Provenance json.RawMessage `json:"gyrus_provenance,omitempty"`
}

type sidecarAxis struct {
	Name        string `json:"name"`
	Unit        string `json:"unit,omitempty"`
	Coordinates any    `json:"coordinates"`
}

// samples is a value as an array, in pieces.
type samples struct {
	sidecar
	axes   []data.Axis
	pieces int
	piece  func(i int) []float32
}

func samplesOf(value any) (s samples) {
	switch v := value.(type) {
	case *data.Signal:
		s.sidecar = sidecar{Rate: v.Rate, Channels: v.Channels, Events: append([]data.Event{}, v.Events...), Breaks: v.Breaks}
		s.axes, s.pieces, s.piece = []data.Axis{data.ChannelAxis(v.Channels), data.TimeAxis(0, v.Length, v.Rate)}, len(v.Data), v.Row
	case *data.Array:
		s.sidecar = sidecar{Quantity: v.Quantity, Unit: v.Unit, Channels: v.Channels}
		s.axes, s.pieces, s.piece = v.Axes, 1, func(int) []float32 { return v.Data }
	case *data.Epochs:
		s.sidecar = sidecar{Quantity: v.Quantity, Unit: v.Unit, Rate: v.Rate, Channels: v.Channels, Provenance: json.RawMessage(v.Provenance())}
		numbers := data.Axis{Name: "trial"}
		for i, trial := range v.Trials {
			row := map[string]any{"trial": trial.Number, "label": trial.Label, "recording": trial.Recording, "from": trial.From, "to": trial.To}
			if v.Roles != nil {
				row["role"] = v.Roles[i].String()
			}
			for _, field := range trial.Columns {
				for row[field.Name] != nil {
					field.Name += "_2" // as in a table
				}
				row[field.Name] = field.Value
			}
			s.Trials, s.Events = append(s.Trials, row), append(s.Events, data.Event{Onset: trial.Onset, Label: trial.Label})
			numbers.Values = append(numbers.Values, float64(trial.Number))
		}
		s.axes, s.pieces, s.piece = append([]data.Axis{numbers}, v.Axes...), len(v.Trials), func(i int) []float32 { return v.At(i, nil) }
	}
	for _, axis := range s.axes {
		described := sidecarAxis{axis.Name, axis.Unit, axis.Labels}
		if axis.Labels == nil {
			described.Coordinates = axis.Values
		}
		s.Axes = append(s.Axes, described)
	}
	return s
}

func writeNumPy(to target, value any) error {
	s := samplesOf(value)
	if err := to.create(".npy", s.writeArray); err != nil {
		return err
	}
	return to.create(".json", func(out io.Writer) error { return json.NewEncoder(out).Encode(s.sidecar) })
}

// writeArray streams the pieces, which no library's writer does.
func (s samples) writeArray(out io.Writer) error {
	var shape []int
	for _, axis := range s.axes {
		shape = append(shape, axis.Len())
	}
	_, err := out.Write(npy.Header("<f4", shape...))
	for i := 0; err == nil && i < s.pieces; i++ {
		err = binary.Write(out, binary.LittleEndian, s.piece(i))
	}
	return err
}
