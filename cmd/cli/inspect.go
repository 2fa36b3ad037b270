package cli

import (
	"cmp"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hashicorp/hcl/v2/hclwrite"
	"github.com/spf13/cobra"
	"github.com/zclconf/go-cty/cty"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/source"
)

func (a *app) inspectCommand() *cobra.Command {
	var asJSON bool
	command := &cobra.Command{
		Use: "inspect FILE", Short: "Show a recording's rate, length, channels and events, and how to load it", Args: takes(1, 1),
		RunE: func(_ *cobra.Command, args []string) error {
			summary, err := source.Inspect(args[0])
			if err != nil {
				return a.fail(exitFailed, err)
			}
			for _, warning := range summary.Warnings {
				a.warn(warning)
			}
			if asJSON {
				return a.printJSON(summary)
			}
			a.printRecording(summary)
			if path, err := filepath.Abs(args[0]); err == nil && len(summary.Channels) > 0 {
				a.printf("\n%s", hclwrite.Format([]byte(loadBlock(path, summary)+epochBlock(summary))))
			}
			return nil
		},
	}
	command.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	return command
}

func (a *app) printRecording(s *source.Summary) {
	for _, name := range slices.Sorted(maps.Keys(s.Dimensions)) {
		a.printf("Dimension %s: %s\n", name, engine.QuoteAll(s.Dimensions[name]))
	}
	if len(s.Dimensions) > 0 {
		a.printf("\nThe first recording\n")
	}
	a.printf("Format: %s\n", s.Format)
	for _, variable := range s.Variables {
		a.printf("  %s\n", printable(variable))
	}
	if s.Rate > 0 {
		a.printf("Rate: %.10g Hz\nLength: %d samples (%.6g s)\n", s.Rate, s.Samples, float64(s.Samples)/s.Rate)
	} else {
		a.printf("Rate: not stated\nLength: %d samples\n", s.Samples)
	}
	if s.Trials > 0 {
		a.printf("Trials: %d of that length, from %.6g s\n", s.Trials, s.Start)
	}
	a.printf("Channels: %d\n", len(s.Channels))
	// One paragraph for each type and unit.
	var kinds []string
	names := map[string][]string{}
	for _, channel := range s.Channels {
		kind := strings.TrimSpace(channel.Type + " " + printable(channel.Unit))
		if channel.Bad {
			kind += ", bad"
		}
		if names[kind] = append(names[kind], fmt.Sprintf("%q", channel.Name)); len(names[kind]) == 1 {
			kinds = append(kinds, kind)
		}
	}
	for _, kind := range kinds {
		line := fmt.Sprintf("  %d %s:", len(names[kind]), kind)
		for _, name := range names[kind] {
			if len(line)+len(name) >= 100 {
				a.printf("%s\n", line)
				line = "   "
			}
			line += " " + name
		}
		a.printf("%s\n", line)
	}
	a.printf("Events:%s\n", map[bool]string{true: " none"}[len(s.Events) == 0])
	for _, label := range slices.SortedFunc(maps.Keys(s.Events), engine.CompareNatural) {
		a.printf("  %q: %d\n", label, s.Events[label])
	}
}

// literal writes a value so that a workflow reads it back, whatever it holds.
func literal(value any) string {
	switch v := value.(type) {
	case string:
		return string(hclwrite.TokensForValue(cty.StringVal(v)).Bytes())
	case []string:
		items := make([]string, len(v))
		for i, item := range v {
			items[i] = literal(item)
		}
		return "[" + strings.Join(items, ", ") + "]"
	}
	return fmt.Sprint(value)
}

func loadBlock(path string, s *source.Summary) string {
	text := "load \"raw\" {\npath = " + literal(filepath.ToSlash(path)) + "\n"
	for _, arg := range slices.Sorted(maps.Keys(s.Arguments)) {
		if value := s.Arguments[arg]; value != nil {
			text += arg + " = " + literal(value) + "\n"
		} else {
			text += fmt.Sprintf("# The file does not state its %s. Fill it in:\n# %[1]s = %s\n", arg, map[string]string{"rate": "250", "unit": `"uV"`}[arg])
		}
	}
	return text + "}\n"
}

// epochBlock offers the most frequent labels, or regular segments.
func epochBlock(s *source.Summary) string {
	if s.Trials > 0 {
		return ""
	}
	labels := slices.SortedFunc(slices.Values(s.Cues), func(a, b string) int { return cmp.Or(s.Events[b]-s.Events[a], engine.CompareNatural(a, b)) })
	labels = slices.DeleteFunc(labels, func(label string) bool {
		return label == "boundary" || strings.HasPrefix(label, "New Segment/") || strings.HasPrefix(label, "BAD") || strings.HasPrefix(label, "EDGE")
	})
	cue := fmt.Sprintf("every = %g", s.Room)
	if len(labels) > 0 {
		cue = "events = " + literal(slices.SortedFunc(slices.Values(labels[:min(len(labels), 8)]), engine.CompareNatural))
	}
	return fmt.Sprintf("\nepoch \"trials\" {\ninput = load.raw\n%s\nfrom = 0\nto = %g\n}\n", cue, s.Room)
}
