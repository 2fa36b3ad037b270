package cli

import (
	"context"
	"os"

	"github.com/spf13/cobra"

	"github.com/gyrus/gyrus/cmd/internal/lsp"
	"github.com/gyrus/gyrus/dsl"
	"github.com/gyrus/gyrus/nodes/source"
)

func (a *app) lspCommand() *cobra.Command {
	var flags studyFlags
	command := &cobra.Command{
		Use: "lsp", Short: "Serve an editor on standard input and output, as a language server", Args: takes(0, 0),
		RunE: func(command *cobra.Command, _ []string) error {
			opts := dsl.Options{Kinds: a.kinds, Version: Version, ReadTable: source.ReadRows}
			findModule := func(ctx context.Context, workflow, url string) (string, error) {
				modules := a.modulesOf(workflow, flags)
				modules.Offline, modules.CacheDir = true, func() (string, error) { return cacheDir(flags.cache) }
				return modules.Fetch(ctx, url)
			}
			if err := lsp.Serve(command.Context(), os.Stdin, a.stdout, opts, findModule); err != nil {
				return a.fail(exitFailed, err)
			}
			return nil
		},
	}
	registerCacheFlag(command.Flags(), &flags.cache)
	command.Flags().Bool("stdio", true, "has no effect; some editors pass it")
	return command
}
