package data

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"path/filepath"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/internal/formats/safetensors"
)

type (
	// Tensor holds Name, Shape, and Data or Doubles.
	Tensor = safetensors.Tensor
	// TensorFile has the methods Read and ReadDoubles.
	TensorFile = safetensors.File
)

// Portable is a Classifier or Transformer that can be written to a file.
type Portable interface {
	// Export gives settings that encoding/json can hold, and the weights.
	Export() (settings any, weights []Tensor)
	// Import fills an empty value, and checks that it fits the model's
	// description. A file may have been edited, so it trusts no size.
	Import(model *Model, settings json.RawMessage, weights *TensorFile) error
}

var portables = map[string]func() Portable{}

// RegisterPortable is engine.RegisterPart for a type that files can hold.
func RegisterPortable[T any, P interface {
	*T
	Portable
}](name string) {
	engine.RegisterPart[P](name)
	portables[name] = func() Portable { return P(new(T)) }
}

const (
	// modelFormat 2 adds scales and target. A model without them is written as format 1,
	// which every release reads.
	modelFormat = 2
	modelKey    = "gyrus"
)

// modelHeader is the JSON under modelKey in a file's metadata.
type modelHeader struct {
	Format   int             `json:"format"`
	Method   string          `json:"method"`
	Type     string          `json:"type"`
	Settings json.RawMessage `json:"settings"`
	Classes  []string        `json:"classes,omitempty"`
	Channels []Channel       `json:"channels,omitempty"`
	Axes     []Axis          `json:"axes"`
	Rate     float64         `json:"sfreq,omitempty"`
	Lineage  Lineage         `json:"lineage,omitempty"`
	Scales   []float64       `json:"scales,omitempty"`
	Target   string          `json:"target,omitempty"`
}

// Save writes the model as safetensors.
func (m *Model) Save(out io.Writer) error {
	portable, ok := m.Classifier.(Portable)
	if !ok {
		if portable, ok = m.Transformer.(Portable); !ok {
			return engine.Errorf("the model of %s cannot be written to a file", m.Method).Fix("Use it within this workflow, with predict or apply.")
		}
	}
	settings, weights := portable.Export()
	text, err := json.Marshal(settings)
	format := 1
	if m.Scales != nil || m.Target != "" {
		format = modelFormat
	}
	if err == nil {
		text, err = json.Marshal(modelHeader{format, m.Method, engine.TypeName(portable), text, m.Classes, m.Channels, m.Axes, m.Rate, m.Lineage, m.Scales, m.Target})
	}
	if err != nil {
		return err
	}
	return safetensors.Write(out, weights, map[string]string{modelKey: string(text)})
}

// OpenModel reads what Save wrote.
func OpenModel(path string) (*Model, error) {
	model, err := openModel(path)
	if err != nil {
		return nil, engine.Errorf("cannot read the model %s: %v", filepath.Base(path), err).Fix("Give a file that an output of a model wrote.")
	}
	return model, nil
}

func openModel(path string) (*Model, error) {
	file, err := safetensors.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	var header modelHeader
	if json.Unmarshal([]byte(file.Metadata[modelKey]), &header) != nil || len(header.Axes) == 0 {
		return nil, errors.New("it holds weights, but no description of a Gyrus model")
	}
	if header.Format > modelFormat || portables[header.Type] == nil {
		return nil, fmt.Errorf("it holds a %s in format %d, which needs a later release of Gyrus", header.Type, header.Format)
	}
	model := &Model{Method: header.Method, Classes: header.Classes, Info: Info{Channels: header.Channels}, Axes: header.Axes, Rate: header.Rate, Lineage: header.Lineage, Scales: header.Scales, Target: header.Target}
	if len(model.Channels) > 0 && len(model.Channels) != model.Axes[0].Len() || model.Scales != nil && (len(model.Scales) != len(model.Channels) || len(model.Scales) == 0) {
		return nil, errors.New("its channels, scales and axes do not fit each other")
	}
	for i := range model.Lineage {
		// A permit to leak holds in the workflow that marks its scores.
		model.Lineage[i].Allowed = false
	}
	portable := portables[header.Type]()
	model.Classifier, _ = portable.(Classifier)
	model.Transformer, _ = portable.(Transformer)
	return model, portable.Import(model, header.Settings, file)
}
