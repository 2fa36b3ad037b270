package dsp

import "math"

// Welch estimates one-sided power spectral densities from segments under a
// Hann window, each less its mean, as SciPy's welch does. It is safe for
// concurrent use.
type Welch struct {
	plan   *FFT
	window []float64
	step   int
	scale  float64
}

// NewWelch plans segments of some length that start every step samples.
func NewWelch(length, step int, rate float64) *Welch {
	w, energy := &Welch{plan: NewFFT(length), window: make([]float64, length), step: step}, 0.0
	for i := range w.window {
		w.window[i] = 0.5 - 0.5*math.Cos(2*math.Pi*float64(i)/float64(length))
		energy += w.window[i] * w.window[i]
	}
	w.scale = 1 / (rate * energy)
	return w
}

// Spectra shows visit the unscaled spectrum of each segment that fits into the
// stretches. It is valid during the call.
func (w *Welch) Spectra(stretches [][]float32, visit func(spectrum []complex128)) {
	n := len(w.window)
	segment := make([]complex128, n)
	for _, samples := range stretches {
		for start := 0; start+n <= len(samples); start += w.step {
			mean := Mean(samples[start : start+n])
			for i, weight := range w.window {
				segment[i] = complex(weight*(float64(samples[start+i])-mean), 0)
			}
			w.plan.Forward(segment)
			visit(segment[:n/2+1])
		}
	}
}

// Density averages the segments that fit into the stretches; there must be
// one. Value k is at k*rate/length Hz.
func (w *Welch) Density(stretches ...[]float32) []float64 {
	n, count := len(w.window), 0
	density := make([]float64, n/2+1)
	w.Spectra(stretches, func(spectrum []complex128) {
		for k, z := range spectrum {
			density[k] += real(z)*real(z) + imag(z)*imag(z)
		}
		count++
	})
	for k := range density {
		if density[k] *= w.scale / float64(count); k > 0 && 2*k < n {
			density[k] *= 2
		}
	}
	return density
}

// Sampled is Density from at most some segments, evenly spread over the stretches,
// so that it takes the same time for any length. It passes over segments that hold
// NaN, and is nil if none is left.
func (w *Welch) Sampled(most int, stretches ...[]float32) []float64 {
	n, total := len(w.window), 0
	fitting := func(samples []float32) int { return max(0, len(samples)-n+w.step) / w.step }
	for _, samples := range stretches {
		total += fitting(samples)
	}
	var segments [][]float32
	next, stride := 0, max(1, (total+most-1)/most)
	for _, samples := range stretches {
		for ; next < fitting(samples); next += stride {
			if segment := samples[next*w.step:][:n]; !math.IsNaN(0 * Mean(segment)) {
				segments = append(segments, segment)
			}
		}
		next -= fitting(samples)
	}
	if len(segments) == 0 {
		return nil
	}
	return w.Density(segments...)
}

// Mean sums in double precision.
func Mean(samples []float32) (mean float64) {
	for _, value := range samples {
		mean += float64(value)
	}
	return mean / float64(len(samples))
}
