package cli

import (
	"maps"
	"slices"

	"github.com/spf13/cobra"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/source"
)

func (a *app) inspectCommand() *cobra.Command {
	var asJSON bool
	command := &cobra.Command{
		Use: "inspect FILE", Short: "Show a recording's rate, length, channels and events", Args: cobra.ExactArgs(1),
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
			a.printf("Rate: %g Hz\nLength: %d samples\nChannels: %d\n", summary.Rate, summary.Samples, len(summary.Channels))
			for _, channel := range summary.Channels {
				a.printf("  %q %s %s\n", channel.Name, channel.Type, printable(channel.Unit))
			}
			a.printf("Events:\n")
			for _, label := range slices.SortedFunc(maps.Keys(summary.Events), engine.CompareNatural) {
				a.printf("  %q: %d\n", label, summary.Events[label])
			}
			return nil
		},
	}
	command.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	return command
}
