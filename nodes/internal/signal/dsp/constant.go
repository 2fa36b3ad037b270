package dsp

import "math"

// Rounding is the share of its size by which a float32 sample may be off after
// a few steps.
const Rounding = 4.0 / (1 << 23)

// Constant reports whether samples are all the same, up to rounding.
func Constant(samples []float32) bool {
	if len(samples) == 0 {
		return false
	}
	first := float64(samples[0])
	for _, value := range samples {
		if !(math.Abs(float64(value)-first) <= Rounding*math.Abs(first)) {
			return false
		}
	}
	return true
}
