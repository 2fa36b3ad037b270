package dsp

import (
	"math"
	"slices"

	"github.com/gyrus/gyrus/nodes/internal/numeric/simd"
)

// Resampler changes a rate by up/down with a polyphase filter. It equals
// SciPy's resample_poly with padtype="edge". It is safe for concurrent use.
type Resampler struct {
	up, down int
	half     int // of the filter's length
	// phases holds every up-th tap, backward, so that each output is one scalar
	// product with the samples up to its own; gains holds their sums.
	phases [][]float64
	gains  []float64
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
	r.half = 10 * period
	taps, sum := make([]float64, 2*r.half+1), 0.0
	for i := range taps {
		position := float64(i-r.half) / float64(r.half)
		taps[i] = sinc(float64(i-r.half)/float64(period)) * besselI0(5*math.Sqrt(1-position*position))
		sum += taps[i]
	}
	width := (len(taps)/r.up + 16) &^ 15 // whole vectors
	r.phases, r.gains = slices.Collect(slices.Chunk(make([]float64, r.up*width), width)), make([]float64, r.up)
	for i, tap := range taps {
		tap *= float64(r.up) / sum
		r.phases[i%r.up][width-1-i/r.up] = tap
		r.gains[i%r.up] += tap
	}
	return r
}

// Resample fills dst, whose first sample is at the time of src's first.
func (r *Resampler) Resample(dst, src []float32) { r.filter(dst, src, 0, 0) }

// ResamplePiece is Resample for pieces that start at the given samples of
// their grids, which coincide at 0. It takes src's mean out and puts it back,
// because the filter would turn a large offset into a ripple.
func (r *Resampler) ResamplePiece(dst []float32, dstStart int, src []float32, srcStart int) {
	r.filter(dst, src, dstStart*r.down-srcStart*r.up, Mean(src))
}

// Ratio finds up/down near a ratio by continued fractions, with neither above limit.
func Ratio(ratio float64, limit int) (up, down int) {
	upBefore, downBefore := 0, 1
	up, down = 1, 0
	for rest := ratio; down == 0 || math.Abs(float64(up)/float64(down)-ratio) > 1e-12*ratio; rest = 1 / (rest - math.Floor(rest)) {
		whole := int(min(rest, float64(limit+1)))
		nextUp, nextDown := whole*up+upBefore, whole*down+downBefore
		if max(nextUp, nextDown) > limit {
			break
		}
		upBefore, downBefore, up, down = up, down, nextUp, nextDown
	}
	return up, down
}

func (r *Resampler) filter(dst, src []float32, shift int, level float64) {
	edge := make([]float32, len(r.phases[0]))
	for i := range dst {
		reach := max(0, i*r.down+shift+r.half)
		first, phase, window := reach/r.up+1-len(edge), reach%r.up, edge
		if first >= 0 && first+len(edge) <= len(src) {
			window = src[first:][:len(edge)]
		} else {
			for j := range edge {
				edge[j] = src[min(max(first+j, 0), len(src)-1)]
			}
		}
		dst[i] = float32(simd.Dot(window, r.phases[phase]) + level*(1-r.gains[phase]))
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
