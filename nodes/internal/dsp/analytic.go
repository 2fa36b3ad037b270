package dsp

// Analytic returns the analytic signal of a real one of the plan's length, as
// SciPy's hilbert does.
func (f *FFT) Analytic(samples []float32) []complex128 {
	x := make([]complex128, len(samples))
	for i, value := range samples {
		x[i] = complex(float64(value), 0)
	}
	f.Forward(x)
	for i := 1; i < (len(x)+1)/2; i++ {
		x[i], x[len(x)-i] = 2*x[i], 0
	}
	f.Inverse(x)
	return x
}
