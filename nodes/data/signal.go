package data

import (
	"math"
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
	// Missing lists, in order, the stretches in which no channel holds valid
	// samples. Each channel lists those that it alone lacks.
	Missing []Interval
	// Recording identifies the original by its content.
	Recording string
	// RecordedRate is the rate before any resampling, or 0 if that is Rate.
	RecordedRate float64
	// Parts lists the recordings that were joined into this one, each with the
	// columns that its trials get.
	Parts []Event
}

// Sample rounds a time to a sample, halves to even as NumPy does.
func Sample(seconds, rate float64) int { return int(math.RoundToEven(seconds * rate)) }
