package export

import (
	"slices"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
)

type format struct {
	name    string
	accepts func(value any) bool
	// stacks puts all instances into one *data.Table before write is called.
	stacks bool
	write  func(to target, value any) error
}

// formats lists each type's usual format before the others that accept it.
var formats = []*format{
	{name: "png", accepts: areImages, write: writePNG},
	{name: "npy", accepts: hasSamples, write: writeNumPy},
	{name: "safetensors", accepts: is[*data.Model], write: writeModel},
	{name: "csv", accepts: is[data.Tabular], stacks: true, write: delimited(".csv", ',')},
	{name: "tsv", accepts: is[data.Tabular], stacks: true, write: delimited(".tsv", '\t')},
	{name: "svg", accepts: is[*data.Figure], write: writeSVG},
	{name: "edf", accepts: is[*data.Signal], write: writeEDF},
	{name: "brainvision", accepts: is[*data.Signal], write: writeBrainVision},
	{name: "fif", accepts: is[data.Series], write: writeFIF},
	{name: "mat", accepts: hasSamples, write: writeMAT},
	{name: "mat", accepts: is[data.Tabular], stacks: true, write: writeMATTable},
	{name: "xlsx", accepts: is[data.Tabular], stacks: true, write: writeWorkbook},
}

func is[T any](value any) bool {
	_, ok := value.(T)
	return ok
}

// CheckFormat is an error unless some format has the name, or it is empty.
func CheckFormat(name string) error {
	var known []string
	for _, f := range formats {
		if f.name == name || name == "" {
			return nil
		}
		known = append(known, f.name)
	}
	return engine.Errorf("there is no format %q", name).Fix("%s", engine.Suggest(name, slices.Compact(known)))
}

func chooseFormat(name string, value any) (*format, error) {
	var fitting []string
	for _, f := range formats {
		if f.accepts(value) {
			if f.name == name || name == "" {
				return f, nil
			}
			fitting = append(fitting, f.name)
		}
	}
	if len(fitting) == 0 {
		return nil, engine.Errorf("a %s cannot be written to a file", engine.TypeName(value)).Fix("Output another port of the node; `gyrus nodes KIND` lists them.")
	}
	return nil, engine.Errorf("the format %q cannot hold the type %s", name, engine.TypeName(value)).Fix("Choose from %s.", engine.QuoteAll(slices.Compact(fitting)))
}
