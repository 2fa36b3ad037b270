package nn

import (
	"slices"

	"github.com/gyrus/gyrus/nodes/internal/formats/safetensors"
	"github.com/gyrus/gyrus/nodes/internal/numeric/simd"
)

// runningMean follows some tensors.
type runningMean []safetensors.Tensor

func newRunningMean(tensors []safetensors.Tensor) runningMean {
	mean := slices.Clone(tensors)
	for i := range mean {
		mean[i].Data = make([]float32, len(mean[i].Data))
	}
	return mean
}

// include gives the tensors' present values a share in the mean.
func (m runningMean) include(tensors []safetensors.Tensor, share float64) {
	for i, mean := range m {
		simd.Scale(mean.Data, mean.Data, float32(1-share))
		simd.ScaleAdd(mean.Data, tensors[i].Data, mean.Data, float32(share))
	}
}

func (m runningMean) copyTo(tensors []safetensors.Tensor) {
	for i, mean := range m {
		copy(tensors[i].Data, mean.Data)
	}
}

// adoptAverage gives the generator its averaged weights. The statistics of its
// batch normalisations do not fit those, so they become the mean over one more
// epoch's batches (Izmailov et al. 2018).
func (r *Referee) adoptAverage() error {
	r.average.copyTo(r.generator.Params)
	forgetful := Network{r.generator.Input, slices.Clone(r.generator.Layers), r.generator.Params}
	var statistics []safetensors.Tensor
	for i := range forgetful.Layers {
		forgetful.Layers[i].Momentum = 1
	}
	var x value
	g, err := newGraph(r.artist.g.run, r.artist.g.capacity, func(g *graph) {
		g.training, g.sampling, x = true, true, g.input(forgetful.Input, false)
		for _, l := range g.wire(&forgetful, x, false, "").plan.all {
			if l.Type == BatchNorm {
				statistics = append(statistics, safetensors.Tensor{Data: forgetful.param(l, "mean")}, safetensors.Tensor{Data: forgetful.param(l, "variance")})
			}
		}
	})
	if err != nil {
		return err
	}
	mean := newRunningMean(statistics)
	for step, indices := range batches(r.Seed, r.Epochs, r.Conditions.Count, g.capacity, 0) {
		if err := feed(g.run, x.samples(), x.Shape, r.Conditions, indices); err != nil {
			return err
		}
		for i := range indices {
			g.noise[i] = mix(mix(r.noise, r.progress.Done+step), i)
		}
		if err := g.execute(len(indices)); err != nil {
			return err
		}
		mean.include(statistics, 1/float64(step+1))
	}
	mean.copyTo(statistics)
	return nil
}
