package xdf

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/gyrus/gyrus/nodes/internal/formats/ingest"
)

// offset is a measurement of how far the recorder's clock was ahead of a stream's.
type offset struct {
	time, value float64
	// place is its byte in the file.
	place int64
}

// era is a time in which a stream's clock was not reset, and a line through its offsets.
type era struct {
	first, last  offset
	start, slope float64
}

type clock []era

// fitClock cuts the offsets at each reset, by the thresholds of XDF's own importers.
func fitClock(offsets []offset) (c clock) {
	const longPause, largeStep = 5, 1 // seconds
	var times []float64
	for _, o := range offsets {
		times = append(times, o.time)
	}
	usual, from := 0.0, 0
	if len(times) > 2 {
		usual = ingest.UsualStep(times)
	}
	for i := 1; i <= len(offsets); i++ {
		if i == len(offsets) || times[i] < times[i-1] || math.Abs(times[i]-times[i-1]-usual) > longPause && math.Abs(offsets[i].value-offsets[i-1].value) > largeStep {
			c, from = append(c, fitEra(offsets[from:i])), i
		}
	}
	return c
}

// fitEra minimises Huber's loss, since a busy network spoils single measurements.
func fitEra(offsets []offset) era {
	const threshold, rounds = 1e-4, 100 // seconds
	e := era{first: offsets[0], last: offsets[len(offsets)-1], start: offsets[0].value}
	if e.last.time == e.first.time {
		return e
	}
	var times, values, weights []float64
	for _, o := range offsets {
		times, values, weights = append(times, o.time-e.first.time), append(values, o.value-e.first.value), append(weights, 1)
	}
	for range rounds {
		// The weights are scaled up, as gonum takes their sum for a count.
		e.start, e.slope = stat.LinearRegression(times, values, weights, false)
		for i := range weights {
			weights[i] = 1e12 * threshold / max(threshold, math.Abs(values[i]-e.start-e.slope*times[i]))
		}
	}
	e.start += e.first.value
	return e
}

// correct gives a stamp's time by the recorder's clock. Its era is the one nearest
// in time or, where a reset made several cover that time, in the file.
func (c clock) correct(stamp float64, place int64) float64 {
	if len(c) == 0 {
		return stamp
	}
	const slack = 30 // seconds
	e := slices.MinFunc(c, func(a, b era) int {
		inTime := func(e era) float64 { return max(slack, e.first.time-stamp, stamp-e.last.time) }
		inFile := func(e era) int64 { return max(0, e.first.place-place, place-e.last.place) }
		return cmp.Or(cmp.Compare(inTime(a), inTime(b)), cmp.Compare(inFile(a), inFile(b)))
	})
	return stamp + e.start + e.slope*(stamp-e.first.time)
}

// stretch is samples without a gap, and the line through their times that removes the jitter.
type stretch struct {
	first, count int
	start, step  float64
}

type timeline []stretch

func fitTimeline(times []float64, rate float64) (t timeline) {
	gaps := ingest.FindGaps(times, rate)
	for i := 1; i < len(times); i++ { // the importers' rule, which needs no usual step
		if math.Abs(times[i]-times[i-1]) > max(1, 500/rate) {
			gaps = append(gaps, i)
		}
	}
	slices.Sort(gaps)
	first := 0
	for _, part := range ingest.Stretches(times, slices.Compact(gaps)) {
		middle, mean, covariance := float64(len(part)-1)/2, 0.0, 0.0
		for i, time := range part {
			mean, covariance = mean+(time-part[0])/float64(len(part)), covariance+(float64(i)-middle)*(time-part[0])
		}
		n := float64(len(part))
		step := covariance / (n * (n*n - 1) / 12)
		if !(step > 0) {
			step = 1 / rate
		}
		t, first = append(t, stretch{first, len(part), part[0] + mean - middle*step, step}), first+len(part)
	}
	return t
}

// rate is that at which the samples came.
func (t timeline) rate() float64 {
	samples, seconds := 0.0, 0.0
	for _, s := range t {
		samples, seconds = samples+float64(s.count-1), seconds+float64(s.count-1)*s.step
	}
	return samples / seconds
}

// sampleAt gives a time's place among the samples, unless it lies in a gap or outside.
func (t timeline) sampleAt(time float64) (sample float64, ok bool) {
	for _, s := range t {
		if at := (time - s.start) / s.step; at > -0.5 && at < float64(s.count)-0.5 {
			return float64(s.first) + max(0, at), true
		}
	}
	return 0, false
}
