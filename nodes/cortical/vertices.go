package cortical

import (
	"context"
	"math"
	"slices"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/head/inverse"
)

func verticesKind() *engine.Kind {
	return engine.NewKind(engine.Spec{Name: "vertices", Version: 2, Area: area, Methods: verticesMethods, Doc: verticesHelp}, (*vertices).Run)
}

const verticesHelp = `Gives the current of each vertex, as a channel.

The result is a signal or epochs, like the input of inverse. It can be large: keep it to some regions or times,
or set size.`

const verticesMethods = `{{if and .size (ne .size "1")}}Currents were averaged in bins of {{.size}} samples.{{end}}`

type vertices struct {
	Input     *data.Sources `arg:"input"`
	Regions   []string      `arg:"regions,optional" doc:"Regions whose vertices to keep; by default all vertices that have an estimate."`
	Magnitude bool          `arg:"magnitude" default:"false" doc:"Give the size of the current, in all its orientations, and not its signed part along the normal."`
	sampling
}

func (v *vertices) Memory(inputBytes int64) int64 { return 10 * inputBytes }

func (v *vertices) Run(_ context.Context, env *engine.Env) (data.Series, error) {
	if len(v.Regions) > 0 {
		if _, _, err := chosenRegions(v.Input, v.Regions); err != nil {
			return nil, err
		}
	}
	var names []string
	var mixes [][]inverse.Share
	for row, vertex := range v.Input.Vertices {
		if len(v.Regions) == 0 || slices.Contains(v.Regions, v.Input.Cortex.RegionName(vertex)) {
			names, mixes = append(names, v.Input.Cortex.Name(vertex)), append(mixes, []inverse.Share{{Of: row, Weight: 1}})
		}
	}
	out, err := v.sample(env, v.Input, names, mixes)
	if err != nil || !v.Magnitude {
		return out, err
	}
	if epochs, ok := out.(*data.Epochs); ok && !holdsAverages(epochs) {
		env.Raise(data.TrialSources)
	}
	parts := [][][]float32{samplesOf(out)}
	for v.Input.Loose && len(parts) < 3 {
		for i := range mixes {
			mixes[i][0].Of += len(v.Input.Vertices)
		}
		across, err := v.sample(env, v.Input, names, mixes)
		if err != nil {
			return nil, err
		}
		parts = append(parts, samplesOf(across))
	}
	for i, row := range parts[0] {
		for t := range row {
			power := 0.0
			for _, part := range parts {
				power += float64(part[i][t]) * float64(part[i][t])
			}
			row[t] = float32(math.Sqrt(power))
		}
	}
	return out, nil
}

// samplesOf gives the memory of a series that sample has just made.
func samplesOf(series data.Series) [][]float32 {
	if signal, ok := series.(*data.Signal); ok {
		return signal.Data
	}
	return series.(*data.Epochs).Stored
}
