package dsp

import (
	"math"

	"github.com/gyrus/gyrus/nodes/internal/numeric/simd"
)

// Notches removes each frequency with a second-order notch that is 3 dB down
// over width, all in Hz (Orfanidis 1996, section 11.3; SciPy's iirnotch).
func Notches(frequencies []float64, width, rate float64) (cascade Cascade) {
	gain := 1 / (1 + math.Tan(math.Pi*width/rate))
	for _, frequency := range frequencies {
		middle := -2 * gain * math.Cos(2*math.Pi*frequency/rate)
		cascade = append(cascade, simd.Section{B0: gain, B1: middle, B2: gain, A1: middle, A2: 2*gain - 1})
	}
	return cascade
}
