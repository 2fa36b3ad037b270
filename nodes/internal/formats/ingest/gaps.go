package ingest

import (
	"math"
	"slices"
)

// differences gives the mean step over each run of lag steps.
func differences(values []float64, lag int) []float64 {
	steps := make([]float64, len(values)-lag)
	for i := range steps {
		steps[i] = (values[i+lag] - values[i]) / float64(lag)
	}
	return steps
}

func quantile(values []float64, share float64) float64 {
	return slices.Sorted(slices.Values(values))[int(share*float64(len(values)-1))]
}

// FindGaps lists the samples before which the times jump, ahead or back. Rate is
// 0 if it is not known.
func FindGaps(times []float64, rate float64) []int {
	if len(times) < 4 || math.Abs((times[len(times)-1]-times[0])*rate-float64(len(times)-1)) < 0.5 {
		return nil
	}
	steps := differences(times, 1)
	usual, jumps := quantile(steps, 0.5), []int(nil)
	for i, step := range steps {
		if step > 1.6*usual || step < -5*usual {
			jumps = append(jumps, i+1)
		} else if step < 0.5*usual || !(usual > 0) {
			return lastingJumps(times, steps) // it catches up, as no even clock does
		}
	}
	if _, uneven := Unevenness(times, jumps); uneven >= 0 || 4*len(jumps) > len(steps) { // jitter, or rounding
		return lastingJumps(times, steps)
	}
	return jumps
}

// lastingJumps is for times that tell when samples arrived. They come late and
// in bursts, but catch up, so a gap is where even the earliest of them stay late.
func lastingJumps(times, steps []float64) (gaps []int) {
	const window = 1024 // samples, within which a delay is made up
	step := quantile(differences(times, min(window, len(times)/4)), 0.5)
	if !(step > 0) {
		return nil
	}
	delays := make([]float64, len(times))
	for i, time := range times {
		delays[i] = time - times[0] - float64(i)*step
	}
	least := max(4*step, 1.5*(quantile(steps, 0.99)-step), -1.5*quantile(steps, 0.01))
	from, longestPause := 0, 0.0
	for i := 1; i < len(times); i++ {
		jump := steps[i-1] - step
		if math.Abs(jump) <= least {
			continue
		}
		before, after := delays[max(from, i-window):i], delays[i:min(len(times), i+window)]
		for j := 1; j < len(after); j++ { // a greater jump is judged by itself
			if math.Abs(after[j]-after[j-1]) > 4*math.Abs(jump) {
				after = after[:j]
			}
		}
		shift, unsure := slices.Min(after)-slices.Min(before), len(after) < window && math.Abs(jump) < max(2*longestPause, 4*least)
		if math.Abs(shift) > least && shift/jump > 0.5 && !unsure {
			gaps, from = append(gaps, i), i
		} else {
			longestPause = max(longestPause, math.Abs(jump))
		}
	}
	return gaps
}

// Stretches cuts times at the gaps.
func Stretches(times []float64, gaps []int) (parts [][]float64) {
	from := 0
	for _, to := range append(slices.Clip(gaps), len(times)) {
		parts, from = append(parts, times[from:to]), to
	}
	return parts
}

// MeanRate gives the rate between the gaps, or NaN.
func MeanRate(times []float64, gaps []int) float64 {
	if len(times) < 2 {
		return math.NaN()
	}
	span := 0.0
	for _, part := range Stretches(times, gaps) {
		span += part[len(part)-1] - part[0]
	}
	return float64(len(times)-1-len(gaps)) / span
}

// Unevenness gives the most, in samples, by which times stray from an even clock
// between the gaps, and the first that strays by more than half a sample, or -1.
func Unevenness(times []float64, gaps []int) (worst float64, first int) {
	rate, before := MeanRate(times, gaps), 0
	for _, part := range Stretches(times, gaps) {
		for i, time := range part {
			if worst = max(worst, math.Abs((time-part[0])*rate-float64(i))); !(worst <= 0.5) {
				return worst, before + i
			}
		}
		before += len(part)
	}
	return worst, -1
}

// UsualStep gives the median step of at least two values.
func UsualStep(values []float64) float64 { return quantile(differences(values, 1), 0.5) }
