package export

import (
	"fmt"
	"io"
	"regexp"
	"slices"

	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/formats/headerless"
	"github.com/gyrus/gyrus/nodes/internal/formats/matfile"
	"github.com/gyrus/gyrus/nodes/internal/formats/ndarray"
)

var notInName = regexp.MustCompile(`[^A-Za-z0-9_]`)

// addField gives a value a name that MATLAB accepts and the struct lacks.
func addField(to *ndarray.Array, name string, value *ndarray.Array) {
	if name = notInName.ReplaceAllString(name, "_"); name == "" || name[0] <= '9' || name[0] == '_' {
		name = "x" + name
	}
	stem := name[:min(len(name), 56)]
	name = stem
	for n := 2; slices.Contains(to.Fields, name); n++ {
		name = fmt.Sprint(stem, "_", n)
	}
	to.Add(name, value)
}

// cells keeps a list of one string a list.
func cells(texts []string) *ndarray.Array {
	list := &ndarray.Array{Kind: ndarray.Cell, Shape: []int{len(texts)}}
	for _, text := range texts {
		list.Items = append(list.Items, ndarray.FromStrings(text))
	}
	return list
}

func structOf(table *data.Table) *ndarray.Array {
	fields := ndarray.NewStruct()
	for _, column := range table.Columns {
		if column.Type == data.Text {
			addField(fields, column.Name, cells(column.Text))
		} else {
			addField(fields, column.Name, ndarray.FromFloat64(column.Numbers))
		}
	}
	return fields
}

func writeMATTable(to target, value any) error {
	return to.create(".mat", func(out io.Writer) error { return matfile.Write(out, structOf(value.(*data.Table))) })
}

// writeMAT uses the names that `load` finds by itself.
func writeMAT(to target, value any) error {
	s, variables, axes := samplesOf(value), ndarray.NewStruct(), ndarray.NewStruct()
	var shape []int
	for _, axis := range s.axes {
		if shape = append(shape, axis.Len()); axis.Labels != nil {
			addField(axes, axis.Name, cells(axis.Labels))
		} else {
			addField(axes, axis.Name, ndarray.FromFloat64(axis.Values))
		}
	}
	values := make([]float32, 0, data.Size(s.axes))
	for i := range s.pieces {
		values = append(values, s.piece(i)...)
	}
	variables.Add("data", ndarray.FromFloat32(values, shape...))
	variables.Add("coordinates", axes)
	if s.Rate > 0 {
		variables.Add("sfreq", ndarray.FromFloat64([]float64{s.Rate}))
		variables.Add("tmin", ndarray.FromFloat64(s.axes[len(s.axes)-1].Values[:1]))
	}
	if len(s.Channels) > 0 {
		channels := data.NewTable(data.TextColumn("ch_names"), data.TextColumn("ch_types"), data.TextColumn("ch_units"))
		for _, channel := range s.Channels {
			channels.AddRow(channel.Name, channel.Type, channel.Unit)
		}
		for _, column := range channels.Columns {
			variables.Add(column.Name, cells(column.Text))
		}
	}
	switch v := value.(type) {
	case *data.Signal:
		events := data.NewTable(data.NumberColumn("onset", "s"), data.NumberColumn("duration", "s"), data.TextColumn("label"))
		for _, event := range withoutSamples(v).Annotations() {
			events.AddRow(event.Onset, event.Duration, event.Label)
		}
		variables.Add("events", structOf(events))
	case *data.Epochs:
		trials := structOf(data.TrialTable(v.Trials))
		variables.Add("labels", trials.Lookup("label"))
		variables.Add("trials", trials)
		variables.Add(headerless.ProvenanceVariable, ndarray.FromStrings(v.Provenance()))
	}
	return to.create(".mat", func(out io.Writer) error { return matfile.Write(out, variables) })
}
