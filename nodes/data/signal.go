package data

import (
	"math"
	"slices"
)

// Signal is a continuous recording.
type Signal struct {
	Info
	Rate   float64
	Length int
	// Data has one row per channel. It is nil in a preview.
	Data [][]float32
	// Events keep their onsets through every step, since a trial is known by
	// its recording and its event's onset.
	Events []Event
	// Breaks are the times at which the recording was paused.
	Breaks []float64
	// Missing lists, in order, the stretches that hold no valid samples.
	Missing []Interval
	// Recording identifies the original by its content.
	Recording string
}

// Sample rounds a time to a sample, halves to even as NumPy does.
func Sample(seconds, rate float64) int { return int(math.RoundToEven(seconds * rate)) }

// Segments lists the sample ranges, half open, that hold neither a break nor
// a missing sample.
func (s *Signal) Segments() (segments [][2]int) {
	holes := [][2]int{{s.Length, s.Length}}
	for _, at := range s.Breaks {
		holes = append(holes, [2]int{Sample(at, s.Rate), Sample(at, s.Rate)})
	}
	for _, missing := range s.Missing {
		holes = append(holes, [2]int{Sample(missing.From, s.Rate), Sample(missing.To, s.Rate)})
	}
	slices.SortFunc(holes, func(a, b [2]int) int { return a[0] - b[0] })
	start := 0
	for _, hole := range holes {
		if end := min(hole[0], s.Length); end > start {
			segments = append(segments, [2]int{start, end})
		}
		start = max(start, hole[1])
	}
	return segments
}
