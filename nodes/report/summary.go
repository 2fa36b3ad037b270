package report

import (
	"math"
	"slices"

	"github.com/gyrus/gyrus/cache"
	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/numeric/sliceops"
	"github.com/gyrus/gyrus/nodes/internal/recording"
	"github.com/gyrus/gyrus/nodes/internal/signal/dsp"
)

// summaryVersion is raised when the same result would be summed up differently.
const summaryVersion = 1

// A spectrum rests on an even sample, so that it costs the same for any recording.
const (
	sampledChannels  = 16
	sampledSegments  = 12
	highestFrequency = 130 // Hz: above the second harmonic of the mains
	mostPatterns     = 6
)

// summary is what the report needs of one step's result.
type summary struct {
	Seconds, Valid float64 `json:",omitzero"`
	Recording      string  `json:",omitzero"`
	Channels       int
	Bad            []string `json:",omitzero"`
	// Trials counts epochs by their recording, and is nil for a signal.
	Trials  map[string]int `json:",omitzero"`
	Spectra []spectrum     `json:",omitzero"`
	// Components is the number that were found, and Dropped names those that went.
	Components int      `json:",omitzero"`
	Dropped    []string `json:",omitzero"`
	// Patterns holds the first of those, as component x channel.
	Patterns *data.Array `json:",omitzero"`
}

// spectrum is the root of the median density over channels of one type. Value k is at (k+1)*Step Hz.
type spectrum struct {
	Type, Unit string
	Step       float64
	Amplitudes []float32
}

func summarize(store *cache.Cache, result *engine.Result, ports map[string]int, withSpectra bool) *summary {
	s := &summary{}
	err := result.Glance(store, 0, func(value any) error {
		if series, ok := value.(data.Series); ok {
			s.describe(series, withSpectra)
		}
		return nil
	})
	var dropped []float64
	if port, ok := ports["components"]; ok && err == nil {
		err = result.Glance(store, port, func(value any) error {
			dropped = value.(*data.Table).Column("dropped").Numbers
			return nil
		})
	}
	if port, ok := ports["patterns"]; ok && err == nil {
		err = result.Glance(store, port, func(value any) error {
			s.keepPatterns(value.(*data.Array), dropped)
			return nil
		})
	}
	if err != nil {
		return nil
	}
	return s
}

func (s *summary) describe(series data.Series, withSpectra bool) {
	info := series.Sensors()
	s.Channels = len(info.Where(recording.Measured))
	s.Bad = sliceops.Take(info.Names(), info.Where(func(c data.Channel) bool { return c.Bad }))
	switch v := series.(type) {
	case *data.Signal:
		s.Seconds, s.Valid, s.Recording = float64(v.Length)/v.Rate, v.ValidSeconds(), v.Recording
	case *data.Epochs:
		s.Trials = map[string]int{}
		for _, trial := range v.Trials {
			s.Trials[trial.Recording]++
		}
	}
	if !withSpectra || series.NeedTimeSeries("input") != nil {
		return
	}
	stretches := slices.Collect(series.Stretches())
	for _, sensor := range []string{recording.EEG, recording.Mag, recording.Grad, "ecog", "seeg"} {
		if channels := info.Where(func(c data.Channel) bool { return c.Type == sensor && !c.Bad }); len(channels) > 0 {
			if step, density := medianSpectrum(stretches, channels, series.SampleRate()); len(density) > 1 {
				s.Spectra = append(s.Spectra, spectrum{sensor, info.Channels[channels[0]].Unit, step, density})
			}
		}
	}
}

// medianSpectrum gives amplitudes, since the squares of teslas are too small for a float32.
func medianSpectrum(stretches [][][]float32, channels []int, rate float64) (step float64, amplitudes []float32) {
	length := 0
	for _, rows := range stretches {
		length = max(length, min(len(rows[0]), dsp.FastLength(max(1, int(rate)))))
	}
	if length < 8 {
		return 0, nil
	}
	welch, step := dsp.NewWelch(length, length, rate), rate/float64(length)
	bins := make([][]float64, min((length-1)/2, int(highestFrequency/step)))
	for i := range min(len(channels), sampledChannels) {
		rows := make([][]float32, len(stretches))
		for j, stretch := range stretches {
			rows[j] = stretch[channels[i*len(channels)/min(len(channels), sampledChannels)]]
		}
		density := welch.Sampled(sampledSegments, rows...)
		for k := 0; k < len(bins) && density != nil; k++ {
			bins[k] = append(bins[k], density[k+1])
		}
	}
	for _, bin := range bins {
		if len(bin) > 0 {
			amplitudes = append(amplitudes, float32(min(math.MaxFloat32, math.Sqrt(median(bin)))))
		}
	}
	return step, amplitudes
}

// keepPatterns takes all components as dropped if nothing says which are, as with ssp.
func (s *summary) keepPatterns(patterns *data.Array, dropped []float64) {
	kept := &data.Array{Info: data.Info{Channels: patterns.Sampled()}, Quantity: patterns.Quantity, Unit: "a.u."}
	for i, name := range patterns.Axes[0].Labels {
		if dropped != nil && dropped[i] == 0 {
			continue
		}
		if s.Dropped = append(s.Dropped, name); len(s.Dropped) <= mostPatterns {
			kept.Data = append(kept.Data, patterns.Data[i*len(kept.Channels):][:len(kept.Channels)]...)
		}
	}
	if s.Components = len(dropped); len(kept.Data) > 0 {
		kept.Axes = []data.Axis{{Name: "component", Labels: s.Dropped[:min(len(s.Dropped), mostPatterns)]}, patterns.Axes[1]}
		s.Patterns = kept
	}
}

func median(values []float64) float64 {
	sorted := slices.Sorted(slices.Values(values))
	return (sorted[len(sorted)/2] + sorted[(len(sorted)-1)/2]) / 2
}
