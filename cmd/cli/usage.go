package cli

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/gyrus/gyrus/engine"
)

// takes checks the number of a command's arguments, and shows how it is written.
func takes(least, most int) cobra.PositionalArgs {
	return func(command *cobra.Command, args []string) error {
		form := command.Parent().CommandPath() + " " + command.Use
		switch {
		case len(args) < least:
			return fmt.Errorf("an argument is missing; write `%s`", form)
		case len(args) <= most:
			return nil
		}
		if i := slices.IndexFunc(args, func(arg string) bool { return strings.Contains(arg, "=") }); i >= 0 && command.Flags().Lookup("var") != nil {
			return fmt.Errorf("each variable needs a --var of its own: --var %s", args[i])
		}
		return fmt.Errorf("%q is one argument too many; write `%s`, and put quotes around a name with spaces", args[most], form)
	}
}

// explainFlagError adds the remedy to the complaint about an unknown flag.
func explainFlagError(command *cobra.Command, err error) error {
	unknown, ok := strings.CutPrefix(err.Error(), "unknown flag: ")
	if !ok {
		return err
	}
	var known []string
	command.Flags().VisitAll(func(flag *pflag.Flag) { known = append(known, "--"+flag.Name) })
	remedy := engine.Suggest(unknown, known)
	if slices.Contains(known, "--var") {
		remedy += " A workflow's own settings are written --var NAME=VALUE."
	}
	return fmt.Errorf("%w. %s", err, remedy)
}
