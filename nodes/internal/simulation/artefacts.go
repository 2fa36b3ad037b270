package simulation

import (
	"math"
	"math/rand/v2"
)

// Blinks are humps of a height, with a mean interval in seconds.
func (l Timeline) Blinks(interval, height float64, random *rand.Rand) []float64 {
	const length = 0.3 // seconds
	wave, samples := make([]float64, l.Length), l.sample(length)
	for onset := 0.0; onset < float64(l.Length)/l.Rate; {
		onset += length + (interval-length)*random.ExpFloat64()
		for i, t := 0, l.sample(onset); i < samples && t+i < l.Length; i++ {
			wave[t+i] = height * (1 - math.Cos(2*math.Pi*float64(i)/float64(samples))) / 2
		}
	}
	return wave
}

// beat is the P, Q, R, S and T waves as Gaussians, in seconds.
var beat = []struct{ lag, width, height float64 }{{-0.16, 0.025, 0.1}, {-0.025, 0.01, -0.15}, {0, 0.012, 1}, {0.028, 0.01, -0.25}, {0.25, 0.05, 0.2}}

// Heartbeats have R waves of height 1, with a mean interval in seconds.
func (l Timeline) Heartbeats(interval float64, random *rand.Rand) []float64 {
	wave := make([]float64, l.Length)
	for peak := interval / 2; peak*l.Rate < float64(l.Length); peak += interval * (0.92 + 0.16*random.Float64()) {
		for _, part := range beat {
			middle := peak + part.lag
			for t := max(0, l.sample(middle-5*part.width)); t < min(l.Length, l.sample(middle+5*part.width)); t++ {
				lag := (float64(t)/l.Rate - middle) / part.width
				wave[t] += part.height * math.Exp(-lag*lag/2)
			}
		}
	}
	return wave
}

// AddDrifting adds a wave to a row, with a weight that is wholly new after each period.
func (l Timeline) AddDrifting(row []float32, wave []float64, amplitude, period float64, random *rand.Rand) {
	before, after, passed := random.NormFloat64(), random.NormFloat64(), 0.0
	for t, value := range wave {
		for ; float64(t)/l.Rate/period >= passed+1; passed++ {
			before, after = after, random.NormFloat64()
		}
		// Blending by sine and cosine keeps the variance.
		sin, cos := math.Sincos((float64(t)/l.Rate/period - passed) * math.Pi / 2)
		row[t] += float32(amplitude * value * (cos*before + sin*after))
	}
}
