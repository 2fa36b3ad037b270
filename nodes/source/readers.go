package source

import (
	"cmp"
	"math"
	"strconv"

	"github.com/gyrus/gyrus/nodes/internal/formats/egi"
	"github.com/gyrus/gyrus/nodes/internal/formats/fieldtrip"
	"github.com/gyrus/gyrus/nodes/internal/formats/xdf"

	"github.com/gyrus/gyrus/nodes/internal/formats/binio"
	"github.com/gyrus/gyrus/nodes/internal/formats/eeglab"
	"github.com/gyrus/gyrus/nodes/internal/formats/headerless"
	"github.com/gyrus/gyrus/nodes/internal/formats/matfile"
	"github.com/gyrus/gyrus/nodes/internal/formats/ndarray"
	"github.com/gyrus/gyrus/nodes/internal/formats/npy"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

// These readers take more of a request than its options.

func (q *request) readMATLAB(file *binio.File) (*recording.Recording, error) {
	variables, err := matfile.Read(file)
	if set := eeglab.Find(variables); set != nil && q.layout.Samples == "" {
		q.format = "EEGLAB"
		return eeglab.Read(set, q.Options)
	}
	if err != nil {
		return nil, err
	}
	// Arguments that describe an array say that one is meant.
	if paths := fieldtrip.Find(variables); len(paths) > 0 && q.layout.Samples == "" && q.layout.Axes == nil && q.layout.Rate == "" {
		if q.layout.Samples = paths[0]; len(paths) > 1 {
			return nil, recording.Ask("samples", "Set samples to one of "+recording.Some(paths)+".", "it holds %d FieldTrip structures", len(paths))
		}
	} else if q.layout.Samples == "" || !fieldtrip.Is(variables.Lookup(q.layout.Samples)) {
		return q.fromVariables(variables, nil)
	}
	q.format = formatFieldTrip
	return fieldtrip.Read(variables.Lookup(q.layout.Samples), q.Options)
}

// givenNumber reads an argument that could name a variable, in a format that has none.
func givenNumber(arg, text string) (float64, error) {
	value, err := strconv.ParseFloat(cmp.Or(text, "0"), 64)
	if err != nil || math.IsNaN(value) || math.IsInf(value, 0) {
		return 0, recording.Ask(arg, "Set it to a number.", "%s is %q, but the file has no variables", arg, text)
	}
	return value, nil
}

func (q *request) readXDF(file *binio.File) (rec *recording.Recording, err error) {
	if q.stream.Rate, err = givenNumber("rate", q.layout.Rate); err == nil {
		rec, err = xdf.Read(file, &q.stream, q.Options)
	}
	q.variables = q.stream.Contents
	return rec, err
}

func (q *request) readEGI(file *binio.File) (*recording.Recording, error) {
	rec, err := egi.ReadRaw(file, q.Options)
	if err == nil && q.layout.Start != "" {
		if rec.Start, err = givenNumber("start", q.layout.Start); len(rec.Trials) == 0 {
			err = recording.Ask("start", "Leave it out.", "the recording is continuous, and has no trials to start")
		}
	}
	return rec, err
}

func (q *request) readArchive(file *binio.File) (*recording.Recording, error) {
	return q.fromVariables(npy.ReadArchive(file))
}

func (q *request) readArray(file *binio.File) (*recording.Recording, error) {
	array, err := npy.Read(file)
	variables := ndarray.NewStruct()
	variables.Add("data", array)
	return q.fromVariables(variables, err)
}

func (q *request) fromVariables(variables *ndarray.Array, err error) (*recording.Recording, error) {
	if err != nil {
		return nil, err
	}
	q.variables = headerless.Contents(variables)
	return headerless.FromArrays(variables, &q.layout, q.Options)
}

func (q *request) readTable(file *binio.File) (*recording.Recording, error) {
	raw, err := binio.Read(file, 0, file.Size(), "the table")
	if err != nil {
		return nil, err
	}
	table, err := headerless.ReadText(raw, q.Options)
	if err != nil {
		return nil, err
	}
	return headerless.FromTable(table, &q.layout, q.Options)
}
