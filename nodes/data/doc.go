// Package data defines what flows between nodes.
//
// Values are immutable: a kind copies the struct it was given and replaces
// what it changes. Samples are float32 in SI units and mapped read-only from
// the cache; a result that points into its input's samples stores no copy.
//
// The names of these types and of their fields are the cache's format. Add
// fields freely, but neither rename nor remove one.
package data

import (
	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

// These describe sensors and markers.
type (
	// Info holds Channels, Projectors, DeviceToHead, Points and Reference.
	Info = recording.Info
	// Channel holds Name, Type, Unit, Bad and Position.
	Channel = recording.Channel
	// Event holds Onset and Duration in seconds, Label and Columns.
	Event = recording.Event
	// Interval is From up to To, in seconds.
	Interval = recording.Interval
	// Field is a Name and a Value.
	Field = recording.Field
)

// Flags that pass from a node to all below it, beside engine.Leaky.
const (
	// Simulated marks results that rest on simulated data.
	Simulated = "simulated"
	// TestScore marks results that rest on a score of test trials.
	TestScore = "test-score"
	// FalseCount marks results that rest on a test whose rows were not independent.
	FalseCount = "false-count"
	// EventsShown marks signals that come from a program which saw their events' labels.
	EventsShown = "events-shown"
	// TrialSources marks magnitudes and noise-normalised estimates of the sources
	// of single trials, whose mean is not the estimate of the mean.
	TrialSources = "trial-sources"
)

// Topics of the notes that the report collects, beside engine.Warning.
const (
	// TopicLeakage is for leaks that allow_leakage let through.
	TopicLeakage = "leakage"
	// TopicLabelFree is for fits that saw test trials, but not their labels.
	TopicLabelFree = "label-free"
	// TopicDropped is for trials that were rejected.
	TopicDropped = "dropped"
	// TopicCaveat is for what a reader of the results must know.
	TopicCaveat = "caveat"
)

func init() {
	engine.RegisterType[*Signal]("signal")
	engine.RegisterType[*Epochs]("epochs")
	engine.RegisterType[*Array]("array")
	engine.RegisterType[*Table]("table")
	engine.RegisterType[*Model]("model")
	engine.RegisterType[*Predictions]("predictions")
}
