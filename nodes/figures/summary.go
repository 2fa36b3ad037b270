package figures

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/dustin/go-humanize/english"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/numeric/sliceops"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

// Summary describes a result in a few lines. It reads no samples.
func Summary(value any) (lines []string) {
	say := func(format string, args ...any) { lines = append(lines, fmt.Sprintf(format, args...)) }
	switch v := value.(type) {
	case *data.Signal:
		seconds := float64(v.Length) / v.Rate
		if say("A signal of %.6g s at %g Hz", seconds, v.Rate); seconds-v.ValidSeconds() > 0.5/v.Rate {
			say("Missing or rejected: %.4g s", seconds-v.ValidSeconds())
		}
		if len(v.Events) > 0 {
			say("Events: %s", tally(v.Events, func(e data.Event) string { return e.Label }))
		}
	case *data.Epochs:
		say("Epochs: %s of %s", english.Plural(len(v.Trials), "trial", ""), data.DescribeAxes(v.Axes))
		lines = append(lines, describeRanges(v.Axes)...)
		if say("Labels: %s", tally(v.Trials, trialLabel)); v.Roles != nil {
			say("Roles: %s", tally(v.Roles, data.Role.String))
		}
	case *data.Array:
		say("An array of %s", data.DescribeAxes(v.Axes))
		lines = append(lines, describeRanges(v.Axes)...)
	case *data.Table:
		say("A table of %s and %s", english.Plural(v.Len(), "row", ""), english.Plural(len(v.Columns), "column", ""))
	case *data.Predictions:
		say("Predictions for %s: %s", english.Plural(len(v.Trials), "trial", ""), tally(v.Trials, trialLabel))
	case *data.Model:
		if say("A model (%s) that takes %s", v.Method, data.DescribeAxes(v.Axes)); len(v.Classes) > 0 {
			say("Classes: %s", recording.Some(v.Classes))
		}
	case *data.Covariance:
		say("A covariance of %d channels, from %d samples", len(v.Channels), v.Samples)
	case *data.Files:
		say("Files: %s", recording.Some(v.Names))
	case data.Anatomical:
		say("A result of the type %s, on %d vertices in %d regions", engine.TypeName(value), v.Anatomy().Len(), len(v.Anatomy().Regions))
	default:
		say("A result of the type %s", engine.TypeName(value))
	}
	if sensed, ok := value.(data.Sensed); ok && len(sensed.Sensors().Channels) > 0 {
		info := sensed.Sensors()
		say("Channels: %s", tally(info.Channels, func(c data.Channel) string { return c.Type }))
		if bad := info.Where(func(c data.Channel) bool { return c.Bad }); len(bad) > 0 {
			say("Marked bad: %s", recording.Some(sliceops.Take(info.Names(), bad)))
		}
	}
	return lines
}

func trialLabel(t data.Trial) string { return t.Label }

func describeRanges(axes []data.Axis) (lines []string) {
	for _, axis := range axes {
		if n := len(axis.Values); n > 0 {
			lines = append(lines, strings.TrimSpace(fmt.Sprintf("Along %s: %.4g to %.4g %s", axis.Name, axis.Values[0], axis.Values[n-1], axis.Unit)))
		}
	}
	return lines
}

// tally words how often each name occurs, such as "T1 (7), T2 (8)".
func tally[T any](items []T, name func(T) string) string {
	counts := map[string]int{}
	for _, item := range items {
		counts[name(item)]++
	}
	var parts []string
	for _, key := range slices.SortedFunc(maps.Keys(counts), engine.CompareNatural) {
		parts = append(parts, fmt.Sprintf("%s (%d)", key, counts[key]))
	}
	const most = 12
	if len(parts) > most {
		parts = append(parts[:most], fmt.Sprintf("and %d more", len(parts)-most))
	}
	return strings.Join(parts, ", ")
}
