package cli

import (
	"bytes"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/gyrus/gyrus/cmd/internal/atomicfile"
	"github.com/gyrus/gyrus/dsl"
)

func (a *app) fmtCommand() *cobra.Command {
	var checkOnly bool
	command := &cobra.Command{
		Use: "fmt [FILE or FOLDER]...", Short: "Lay workflow files out in the standard way, and list those that change",
		RunE: func(_ *cobra.Command, paths []string) (status error) {
			if len(paths) == 0 {
				paths = []string{"."}
			}
			for _, path := range paths {
				files, err := dsl.Files(path, true)
				if err != nil {
					return a.fail(exitBadInput, fmt.Errorf("%w; name a .hcl file or a folder of them", err))
				}
				for _, file := range files {
					if err := a.formatFile(file, checkOnly); err != nil {
						status = err
					}
				}
			}
			return status
		},
	}
	command.Flags().BoolVar(&checkOnly, "check", false, "change nothing, and exit with 1 if a file would change")
	return command
}

func (a *app) formatFile(path string, checkOnly bool) error {
	formatted, workflow, diags := dsl.Format(path)
	if diags.HasErrors() {
		workflow.Print(a.stderr, diags, a.color)
		return exitBadInput
	}
	old, err := os.ReadFile(path)
	if err != nil {
		return a.fail(exitFailed, err)
	}
	if bytes.Contains(old, []byte("\r\n")) { // as git checks files out on Windows
		formatted = bytes.ReplaceAll(formatted, []byte("\n"), []byte("\r\n"))
	}
	if bytes.Equal(old, formatted) {
		return nil
	}
	if a.printf("%s\n", path); checkOnly {
		return exitFailed
	}
	if err := atomicfile.Write(path, formatted); err != nil {
		return a.fail(exitFailed, err)
	}
	return nil
}
