package dsp

import "math"

// Resampler changes a rate by up/down with a polyphase filter. It equals
// SciPy's resample_poly with padtype="edge". It is safe for concurrent use.
type Resampler struct {
	up, down int
	taps     []float64
}

// NewResampler designs the filter: a Kaiser-windowed sinc (beta 5) with ten
// zero crossings on each side.
func NewResampler(up, down int) *Resampler {
	divisor := up
	for rest := down; rest != 0; {
		divisor, rest = rest, divisor%rest
	}
	r := &Resampler{up: up / divisor, down: down / divisor}
	period := max(r.up, r.down)
	half, sum := 10*period, 0.0
	r.taps = make([]float64, 2*half+1)
	for i := range r.taps {
		position := float64(i-half) / float64(half)
		r.taps[i] = sinc(float64(i-half)/float64(period)) * besselI0(5*math.Sqrt(1-position*position))
		sum += r.taps[i]
	}
	for i := range r.taps {
		r.taps[i] *= float64(r.up) / sum
	}
	return r
}

// Length gives the number of samples that n samples become.
func (r *Resampler) Length(n int) int { return (n*r.up + r.down - 1) / r.down }

// Resample fills dst, whose first sample is at the time of src's first.
func (r *Resampler) Resample(dst, src []float32) {
	half := len(r.taps) / 2
	for i := range dst {
		reach := i*r.down + half
		at, sum := reach/r.up, 0.0
		for tap := reach % r.up; tap < len(r.taps); tap, at = tap+r.up, at-1 {
			sum += r.taps[tap] * float64(src[min(max(at, 0), len(src)-1)])
		}
		dst[i] = float32(sum)
	}
}

func sinc(x float64) float64 {
	if x == 0 {
		return 1
	}
	return math.Sin(math.Pi*x) / (math.Pi * x)
}

func besselI0(x float64) float64 {
	sum, term := 1.0, 1.0
	for k := 1.0; term > 1e-17*sum; k++ {
		term *= x * x / (4 * k * k)
		sum += term
	}
	return sum
}
