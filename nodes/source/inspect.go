package source

import (
	"fmt"

	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

// Summary describes a recording, for `gyrus inspect`.
type Summary struct {
	Rate     float64        `json:"sfreq"`
	Samples  int            `json:"samples"`
	Channels []data.Channel `json:"channels"`
	// Events counts the events of each label.
	Events   map[string]int `json:"events"`
	Warnings []string       `json:"warnings,omitempty"`
}

// Inspect reads a recording's header and events.
func Inspect(path string) (*Summary, error) {
	summary := &Summary{Events: map[string]int{}}
	warn := func(format string, args ...any) {
		summary.Warnings = append(summary.Warnings, fmt.Sprintf(format, args...))
	}
	rec, err := readRecording(path, recording.Options{HeaderOnly: true, Warn: warn})
	if err != nil {
		return nil, fmt.Errorf("cannot read %s: %w", path, err)
	}
	summary.Rate, summary.Samples, summary.Channels = rec.Rate, rec.Length, rec.Channels
	for _, event := range rec.Events {
		summary.Events[event.Label]++
	}
	return summary, nil
}
