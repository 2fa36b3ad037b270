package recording

import (
	"cmp"
	"math"
	"slices"
)

// Merge sorts stretches of time, and joins those that touch.
func Merge(lists ...[]Interval) (merged []Interval) {
	all := slices.Concat(lists...)
	slices.SortFunc(all, func(a, b Interval) int { return cmp.Compare(a.From, b.From) })
	for _, span := range all {
		if last := len(merged) - 1; last >= 0 && span.From <= merged[last].To {
			merged[last].To = max(merged[last].To, span.To)
		} else {
			merged = append(merged, span)
		}
	}
	return merged
}

// Reaches reports whether any of some stretches shares time with from..to.
func Reaches(stretches []Interval, from, to float64) bool {
	const slack = 1e-9 // seconds; stretches that only touch share none
	return slices.ContainsFunc(stretches, func(s Interval) bool { return s.From < to-slack && from+slack < s.To })
}

// Finite is false of NaN and the infinities.
func Finite(value float32) bool {
	const exponent = 0x7F800000
	return math.Float32bits(value)&exponent != exponent
}

// Blank sets samples to NaN.
func Blank(samples []float32) {
	for i := range samples {
		samples[i] = float32(math.NaN())
	}
}

// FindMissing lists a row's runs of NaN and infinity, and sets them to NaN.
func FindMissing(row []float32, rate float64) (runs []Interval) {
	for i := 0; i < len(row); i++ {
		if Finite(row[i]) {
			continue
		}
		from := i
		for i < len(row) && !Finite(row[i]) {
			i++
		}
		Blank(row[from:i])
		runs = append(runs, Interval{From: float64(from) / rate, To: float64(i) / rate})
	}
	return runs
}

// Sampled lists the measured channels, for values that are no longer a
// continuous recording.
func (info *Info) Sampled() (channels []Channel) {
	for _, channel := range info.Channels {
		if channel.Missing = nil; Measured(channel) {
			channels = append(channels, channel)
		}
	}
	return channels
}
