// Package spectral measures power and phase over time and frequency, and how series share them.
package spectral

import (
	"math"
	"math/rand/v2"

	"github.com/gyrus/gyrus/nodes/internal/numeric/simd"
	"github.com/gyrus/gyrus/nodes/internal/numeric/sliceops"
)

// Changes is the memory of one result of Change at a time.
type Changes struct {
	values []float64
	rows   [][]float64
}

// Change gives each trial's change of power by the inter-trial variance method
// (Kalcher and Pfurtscheller 1995), with a row for each sample and a column
// for each trial. The mean of a row is the ERD as a fraction. Power is smoothed
// over the last smooth samples, or as many as there are, and related to its
// unsmoothed mean from baseStart up to baseEnd. It is nil if that is not positive.
func (c *Changes) Change(trials [][]float32, smooth, baseStart, baseEnd int) [][]float64 {
	n, length := len(trials), len(trials[0])
	// Power starts smooth rows into values, so that each row of the result
	// replaces the row of power that has just left the window.
	smooth = min(smooth, length)
	c.values, c.rows = sliceops.Resize(c.values, (smooth+length)*n), sliceops.Resize(c.rows, length)
	values := c.values
	clear(values[:smooth*n])
	mean, power, reference := make([]float64, length), values[smooth*n:], 0.0
	for _, trial := range trials {
		simd.AddScaled(mean, 1/float64(n), trial)
	}
	for t, centre := range mean {
		row := power[t*n:][:n]
		for i, trial := range trials {
			deviation := float64(trial[t]) - centre
			row[i] = deviation * deviation
		}
	}
	for _, value := range power[baseStart*n : baseEnd*n] {
		reference += value
	}
	if reference /= float64(n * (baseEnd - baseStart)); !(reference > 0) {
		return nil
	}
	changes, sums := c.rows, make([]float64, n)
	for t := range changes {
		row, entering := values[t*n:][:n], power[t*n:][:n]
		scale := 1 / (reference * float64(min(t+1, smooth)))
		for i := range sums {
			sums[i] = sums[i] + entering[i] - row[i]
			row[i] = sums[i]*scale - 1
		}
		changes[t] = row
	}
	return changes
}

// Bootstrap is one set of resamples of some trials, used at every point.
type Bootstrap struct {
	// shares has a row per trial and a column per resample: how often the
	// trial was drawn, over the number of trials.
	shares simd.Matrix[float32]
	// rank is that of the interval's limits, from either end.
	rank int
	// batches holds the columns of shares, packed for products.
	batches []simd.Panels
}

// batch is the number of resamples after which settled points are set aside.
const batch = 64

// NewBootstrap draws the resamples for two-sided tests at the level alpha.
func NewBootstrap(random *rand.Rand, trials, resamples int, alpha float64) *Bootstrap {
	b := &Bootstrap{simd.Dense(make([]float32, trials*resamples), trials, resamples), max(1, int(float64(resamples)*alpha/2+1e-9)), make([]simd.Panels, (resamples+batch-1)/batch)}
	for resample := range resamples {
		for range trials {
			b.shares.Data[random.IntN(trials)*resamples+resample] += 1 / float32(trials)
		}
	}
	for i := range b.batches {
		b.batches[i].Pack(b.shares.Slice(0, i*batch, trials, min(batch, resamples-i*batch)))
	}
	return b
}

// undecided is a point whose interval may still exclude 0.
type undecided struct {
	index int
	// bound is m|m|/v for the point's mean m and variance v: it rises with
	// Student's t, and needs no square root.
	bound  float32
	beyond int
}

// Significant says for each row whether the t-percentile interval of its mean
// excludes 0 (Graimann et al. 2002). That is so if fewer than rank resampled
// t values lie beyond the row's own, so nothing is sorted and most rows are
// settled after a few resamples.
func (b *Bootstrap) Significant(rows [][]float64) []bool {
	const group = 24
	n, significant := b.shares.Rows, make([]bool, len(rows))
	values, moments := make([]float32, 2*group*n), make([]float32, 2*group*batch)
	trials, targets := simd.Offsets(n, 1), simd.Offsets(2*group, batch)
	var open []undecided
	var starts []int32
	for first := 0; first < len(rows); first += group {
		open = open[:0]
		for i, row := range rows[first:min(first+group, len(rows))] {
			open = append(open, undecided{index: i, bound: standardize(values[2*n*i:][:2*n], row)})
		}
		for done := 0; done < b.shares.Cols && len(open) > 0; done += batch {
			starts = starts[:0]
			for _, point := range open {
				starts = append(starts, int32(2*n*point.index), int32(2*n*point.index+n))
			}
			b.batches[done/batch].Multiply(simd.Target{Data: moments, Rows: targets[:len(starts)]}, simd.Indexed{Data: values, Rows: starts, Cols: trials}, simd.Overwrite)
			kept, width := open[:0], min(batch, b.shares.Cols-done)
			for i, point := range open {
				if point.beyond += simd.CountBeyond(moments[2*i*batch:][:width], moments[(2*i+1)*batch:][:width], point.bound); point.beyond < b.rank {
					kept = append(kept, point)
				}
			}
			open = kept
		}
		for _, point := range open {
			significant[first+point.index] = true
		}
	}
	return significant
}

// standardize fills dst with a row's z-scores and then their squares, turned
// so that the row's mean is positive, and returns its bound.
func standardize(dst []float32, row []float64) float32 {
	mean, variance := 0.0, 0.0
	for _, value := range row {
		mean += value
	}
	mean /= float64(len(row))
	for _, value := range row {
		variance += (value - mean) * (value - mean)
	}
	if variance /= float64(len(row)); !(variance > 0) {
		clear(dst)
		return 0
	}
	scale := math.Copysign(1/math.Sqrt(variance), mean)
	for i, value := range row {
		dst[i] = float32((value - mean) * scale)
	}
	simd.Mul(dst[len(row):], dst, dst)
	return float32(mean * mean / variance)
}
