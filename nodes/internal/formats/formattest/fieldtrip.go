package formattest

import (
	"github.com/gyrus/gyrus/nodes/internal/formats/ndarray"
	"github.com/gyrus/gyrus/nodes/internal/formats/specimen"
)

// FieldTrip gives a raw structure of Cz and Pz at 10 Hz. Each trial has a first
// sample, counted from its event, and a length.
func FieldTrip(trials ...[2]int) *ndarray.Array {
	cells := func(items ...*ndarray.Array) *ndarray.Array {
		return &ndarray.Array{Kind: ndarray.Cell, Shape: []int{1, len(items)}, Items: items}
	}
	var samples, times []*ndarray.Array
	var info []float64
	done := 0
	for number, trial := range trials {
		var values, axis []float64
		for i := range 2 * trial[1] {
			values, axis = append(values, float64(specimen.Value(i/trial[1], done+i%trial[1]))), append(axis, float64(trial[0]+i)/10)
		}
		samples, times = append(samples, ndarray.FromFloat64(values, 2, trial[1])), append(times, ndarray.FromFloat64(axis[:trial[1]], 1, trial[1]))
		info, done = append(info, float64(number+1), 0.5), done+trial[1]
	}
	data, header, electrodes := ndarray.NewStruct(), ndarray.NewStruct(), ndarray.NewStruct()
	for _, each := range []*ndarray.Array{data, header, electrodes} {
		each.Add("label", cells(ndarray.FromStrings("Cz"), ndarray.FromStrings("Pz")))
	}
	header.Add("chanunit", cells(ndarray.FromStrings("uV"), ndarray.FromStrings("uV")))
	electrodes.Add("chanpos", ndarray.FromFloat64([]float64{0, 0, 9, -6, 0, 6}, 2, 3))
	electrodes.Add("unit", ndarray.FromStrings("cm"))
	electrodes.Add("coordsys", ndarray.FromStrings("ctf"))
	data.Add("hdr", header)
	data.Add("elec", electrodes)
	data.Add("trial", cells(samples...))
	data.Add("time", cells(times...))
	if len(trials) > 1 {
		data.Add("trialinfo", ndarray.FromFloat64(info, len(trials), 2))
	}
	return data
}
