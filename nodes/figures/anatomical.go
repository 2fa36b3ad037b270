package figures

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/drawing/chart"
	"github.com/gyrus/gyrus/nodes/internal/head/anatomy"
)

// onCortex is the default figure of what rests on a cortex.
func (d *drawing) onCortex(value data.Anatomical) {
	cortex := value.Anatomy()
	values, scale := make([]float64, cortex.Len()), chart.NewAxis("Region", "")
	switch v := value.(type) {
	case *data.Forward:
		group := groupSensors(&v.Info, v.Where(func(data.Channel) bool { return true }))[0]
		for _, channel := range group.channels {
			for vertex := range values {
				values[vertex] = math.Hypot(values[vertex], float64(v.Gains[0][channel*len(values)+vertex]))
			}
		}
		largest := slices.Max(values)
		for vertex := range values {
			values[vertex] /= largest
		}
		scale.Label = "Sensitivity"
		d.say(group.name + ": length of the lead field along each normal, as a share of the largest.")
	case *data.Sources:
		values, scale = strengthOf(v), chart.NewAxis("Root mean square", v.Unit)
		d.say("Root mean square of the first trial, or of a signal, at up to 50 evenly spaced times in each kernel.")
	default:
		for region, members := range cortex.Members() {
			for _, vertex := range members {
				values[vertex] = float64(region + 1)
			}
		}
	}
	scale.Cover(values...)
	d.Ramp = chart.NewRamp(scale)
	d.Cells = []chart.Cell{{Panel: &chart.Brain{Points: anatomy.Vectors(cortex.Points).All(), Left: cortex.Left, Triangles: cortex.Triangles, Values: values, Ramp: d.Ramp}}}
	if cortex.Synthetic {
		d.say("Synthetic cortex.")
	}
}

func strengthOf(sources *data.Sources) []float64 {
	const times = 50
	var rows [][]float32
	factor := 1.0
	switch measured := sources.Measured.(type) {
	case *data.Signal:
		rows = measured.Data
	case *data.Epochs:
		if rows = measured.Rows(0); sources.Factors != nil {
			factor = sources.Factors[0]
		}
	}
	squares, count := make([]float64, sources.Cortex.Len()), 0.0
	for _, kernel := range sources.Kernels {
		for t, to := kernel.From, min(kernel.To, len(rows[0])); t < to; t += 1 + (to-kernel.From)/times {
			sample := make([]float64, len(sources.Channels))
			for i, channel := range sources.Channels {
				sample[i] = float64(rows[channel][t])
			}
			if floats.HasNaN(sample) {
				continue
			}
			count++
			for row := range len(kernel.Weights) / len(sample) {
				current := 0.0
				for i, value := range sample {
					current += value * float64(kernel.Weights[row*len(sample)+i])
				}
				squares[sources.Vertices[row%len(sources.Vertices)]] += current * current
			}
		}
	}
	for vertex := range squares {
		squares[vertex] = factor * math.Sqrt(squares[vertex]/count)
	}
	return squares
}
