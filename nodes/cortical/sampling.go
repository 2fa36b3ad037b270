package cortical

import (
	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/head/inverse"
	"github.com/gyrus/gyrus/nodes/internal/numeric/simd"
	"github.com/gyrus/gyrus/nodes/internal/numeric/sliceops"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

// sampling is embedded by the kinds that turn kernels into samples.
type sampling struct {
	From *float64 `arg:"from" unit:"s" doc:"For epochs: start of the stretch to compute; by default that of the estimate."`
	To   *float64 `arg:"to" unit:"s" doc:"For epochs: end of the stretch; by default that of the estimate."`
	Size int      `arg:"size" default:"1" min:"1" doc:"For epochs: samples to average into one, as bin does, which spares computing them all."`
}

// mostSamples is 16 GB.
const mostSamples = 4e9

// outline describes the result, and gives the samples of the sensors that it covers.
func (s *sampling) outline(sources *data.Sources, names []string) (out data.Series, start, end int, err error) {
	var info data.Info
	for _, name := range names {
		info.Channels = append(info.Channels, data.Channel{Name: name, Type: "source", Unit: sources.Unit})
	}
	if start, end, err = timeWindow(sources.Measured, s.From, s.To); err != nil {
		return nil, 0, 0, err
	}
	first, last := start, end
	if len(sources.Kernels) > 0 {
		first, last = sources.Kernels[0].From, sources.Kernels[len(sources.Kernels)-1].To
	}
	epochs, isEpochs := sources.Measured.(*data.Epochs)
	if !isEpochs {
		if s.From != nil || s.To != nil || s.Size > 1 || first != start || last != end {
			return nil, 0, 0, engine.Errorf("a signal's currents are computed whole").Fix("Remove from, to and size, here and in bayes, or cut epochs above inverse.")
		}
		signal := *sources.Measured.(*data.Signal).ValidAt(sources.Channels)
		signal.Info, signal.Data = info, nil
		return &signal, start, end, nil
	}
	if s.From == nil {
		start = first
	}
	if s.To == nil {
		end = last
	}
	times := epochs.Axes[1].Values
	if end -= max(0, end-start) % s.Size; start < first || end > last || start >= end {
		return nil, 0, 0, engine.Errorf("the estimate runs from %g to %g s, and does not hold that stretch", times[first], times[last-1]+1/epochs.Rate).Fix("Change from, to or size.")
	}
	time := data.Axis{Name: "time", Unit: "s"}
	if time.Width = epochs.Axes[1].Width; s.Size > 1 {
		time.Width = float64(s.Size) / epochs.Rate
	}
	for at := start; at < end; at += s.Size {
		time.Values = append(time.Values, times[at])
	}
	shaped := epochs.Reshaped([]data.Axis{data.ChannelAxis(info.Channels), time})
	shaped.Info, shaped.Rate, shaped.Quantity, shaped.Unit = info, epochs.Rate/float64(s.Size), "", ""
	return shaped, start, end, nil
}

// mix gives kernels whose rows are weighted sums of the sources' rows.
func mix(sources *data.Sources, mixes [][]inverse.Share) (kernels []data.Kernel) {
	channels := len(sources.Channels)
	sum := make([]float64, channels)
	for _, kernel := range sources.Kernels {
		weights := make([]float32, 0, len(mixes)*channels)
		for _, shares := range mixes {
			clear(sum)
			for _, share := range shares {
				simd.AddScaled(sum, share.Weight, kernel.Weights[share.Of*channels:][:channels])
			}
			for _, value := range sum {
				weights = append(weights, float32(value))
			}
		}
		kernels = append(kernels, data.Kernel{From: kernel.From, To: kernel.To, Weights: weights})
	}
	return kernels
}

func (s *sampling) sample(env *engine.Env, sources *data.Sources, names []string, mixes [][]inverse.Share) (data.Series, error) {
	out, start, end, err := s.outline(sources, names)
	if err != nil {
		return nil, err
	}
	length, trials := (end-start)/s.Size, 1
	measured, isEpochs := sources.Measured.(*data.Epochs)
	if isEpochs {
		trials = len(measured.Trials)
	}
	if values := float64(trials) * float64(len(names)) * float64(length); values > mostSamples {
		return nil, engine.Errorf("that makes %.0f GB of samples", 4*values/1e9).Fix("Take the means of regions, or keep to some regions or times.")
	}
	kernels := mix(sources, mixes)
	if isEpochs {
		epochs := out.(*data.Epochs)
		epochs.Stored = recording.NewRows(trials, len(names)*length)
		return out, env.Parallel(trials, func(_, i int) error {
			apply(simd.Dense(epochs.Stored[i], len(names), length), kernels, sliceops.Take(measured.Rows(i), sources.Channels), start, s.Size, nil)
			for at := 0; sources.Factors != nil && at < len(epochs.Stored[i]); at++ {
				epochs.Stored[i][at] *= float32(sources.Factors[i])
			}
			return nil
		})
	}
	const chunk = 1024
	samples, rows := make([]float32, len(names)*length), sliceops.Take(sources.Measured.(*data.Signal).Data, sources.Channels)
	out.(*data.Signal).Data = recording.Rows(samples, len(names))
	scratch := recording.NewRows(env.Workers(), chunk*len(rows))
	return out, env.Parallel((length+chunk-1)/chunk, func(worker, i int) error {
		apply(simd.Dense(samples, len(names), length).Slice(0, i*chunk, len(names), min(chunk, length-i*chunk)), kernels, rows, i*chunk, 1, scratch[worker])
		return nil
	})
}

// apply adds to dst the kernels' results from the sample start on, in means of
// size samples. It averages the sensors first, which is the same and cheaper.
func apply(dst simd.Matrix[float32], kernels []data.Kernel, rows [][]float32, start, size int, scratch []float32) {
	if scratch == nil {
		scratch = make([]float32, len(rows)*dst.Cols)
	}
	for _, kernel := range kernels {
		from, to := max(start, kernel.From), min(start+dst.Cols*size, kernel.To)
		if from >= to {
			continue
		}
		first := (from - start) / size
		bins := (to-1-start)/size + 1 - first
		for i, row := range rows {
			means := scratch[i*bins:][:bins]
			if size == 1 {
				copy(means, row[from:to])
				continue
			}
			for bin := range means {
				var sum float32
				for _, value := range row[max(from, start+(first+bin)*size):min(to, start+(first+bin+1)*size)] {
					sum += value
				}
				means[bin] = sum / float32(size)
			}
		}
		simd.Gemm(dst.Slice(0, first, dst.Rows, bins), simd.Dense(kernel.Weights, dst.Rows, len(rows)), simd.Dense(scratch, len(rows), bins))
	}
}
