package simulation

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"

	"github.com/gyrus/gyrus/nodes/internal/signal/dsp"
)

// Change alters a rhythm between two times in seconds. Power is a multiple of
// that at rest, and a Regularity of 1 makes the envelope constant.
type Change struct{ From, To, Power, Regularity float64 }

// Modulate changes a rhythm of unit variance. Each change eases in and out, so
// that its edges add no power to other bands.
func (l Timeline) Modulate(wave []float64, changes []Change) {
	var analytic []complex128
	if slices.ContainsFunc(changes, func(c Change) bool { return c.Regularity > 0 }) {
		padded := make([]float32, dsp.FastLength(len(wave)))
		for t, value := range wave {
			padded[t] = float32(value)
		}
		analytic = dsp.NewHilbert(len(padded)).Analytic(padded)
	}
	for _, c := range changes {
		from, to := l.sample(c.From), l.sample(c.To)
		ramp := min(0.2*l.Rate, float64(to-from)/4)
		for t := max(from, 0); t < min(to, len(wave)); t++ {
			depth := (1 - math.Cos(math.Pi*min(1, float64(min(t-from, to-t))/ramp))) / 2
			wave[t] *= 1 + depth*(math.Sqrt(c.Power)-1)
			// Half the squared envelope of unit Gaussian noise is exponentially
			// distributed, so the mean of its power 1-k is Γ(2-k).
			if k := depth * c.Regularity; k > 0 && analytic[t] != 0 {
				wave[t] *= math.Pow(cmplx.Abs(analytic[t])/math.Sqrt2, -k) / math.Sqrt(math.Gamma(2-k))
			}
		}
	}
}

// AddBurst adds a cosine under a Gaussian, whose peak and width are in seconds.
func (l Timeline) AddBurst(wave []float64, height, peak, width, frequency float64) {
	for t := max(0, l.sample(peak-5*width)); t < min(l.Length, l.sample(peak+5*width)); t++ {
		lag := float64(t)/l.Rate - peak
		wave[t] += height * math.Exp(-lag*lag/(2*width*width)) * math.Cos(2*math.Pi*frequency*lag)
	}
}

// Signature is a tapered sum of random cosines within a band, with a given
// root mean square.
func (l Timeline) Signature(seconds, low, high, amplitude float64, random *rand.Rand) []float64 {
	const partials = 12
	wave, power := make([]float64, l.sample(seconds)), 0.0
	for range partials {
		frequency, phase := low+(high-low)*random.Float64(), 2*math.Pi*random.Float64()
		for t := range wave {
			wave[t] += math.Sin(math.Pi*(float64(t)+0.5)/float64(len(wave))) * math.Cos(2*math.Pi*frequency*float64(t)/l.Rate+phase)
		}
	}
	for _, value := range wave {
		power += value * value / float64(len(wave))
	}
	for t := range wave {
		wave[t] *= amplitude / math.Sqrt(power)
	}
	return wave
}
