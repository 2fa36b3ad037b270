package export

import (
	"cmp"
	"reflect"
	"slices"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
)

type format struct {
	name string
	// accepts goes by the type alone, and suits, if it is set, by the content.
	accepts, suits func(value any) bool
	// stacks puts all instances into one *data.Table before write is called.
	stacks bool
	write  func(to target, value any) error
}

// formats lists each type's usual format before the others that accept it.
var formats = []*format{
	{name: "png", accepts: is[*data.Epochs], suits: areImages, write: writePNG},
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

// CheckFormat is an error unless the format, or without a name the usual one,
// can hold one of the types that a port may carry.
func CheckFormat(name string, types engine.Types) error {
	var known, fitting []string
	for _, f := range formats {
		known = append(known, f.name)
		if slices.ContainsFunc(types, func(t reflect.Type) bool { return f.accepts(reflect.Zero(t).Interface()) }) {
			fitting = append(fitting, f.name)
		}
	}
	switch {
	case name != "" && !slices.Contains(known, name):
		return engine.Errorf("there is no format %q", name).Fix("%s", engine.Suggest(name, slices.Compact(fitting)))
	case len(fitting) == 0:
		return engine.Errorf("the type %s cannot be written to a file", types).Fix("Output another port of the node; `gyrus nodes KIND` lists them.")
	case name != "" && !slices.Contains(fitting, name):
		return engine.Errorf("the format %q cannot hold the type %s", name, types).Fix("Choose from %s.", engine.QuoteAll(slices.Compact(fitting)))
	}
	return nil
}

func chooseFormat(name string, value any) (*format, error) {
	for _, f := range formats {
		if f.accepts(value) && (f.suits == nil || f.suits(value)) && (f.name == name || name == "") {
			return f, nil
		}
	}
	return nil, cmp.Or[error](CheckFormat(name, engine.Types{reflect.TypeOf(value)}),
		engine.Errorf("the format %q does not suit these %s", name, engine.TypeName(value)).Fix("Leave format out."))
}
