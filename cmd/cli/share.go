package cli

import (
	"bufio"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/gyrus/gyrus/cache"
	"github.com/gyrus/gyrus/cmd/internal/atomicfile"
	"github.com/gyrus/gyrus/engine/manifest"
)

func (a *app) exportCommand(cacheFlag *string) *cobra.Command {
	return &cobra.Command{
		Use: "export RUN FILE", Short: "Pack the results of a run (a run.json or its folder) for a colleague", Args: takes(2, 2),
		RunE: func(_ *cobra.Command, args []string) error {
			run, err := readRun(args[0])
			if err != nil {
				return a.fail(exitBadInput, err)
			}
			keys := keysOf(run.Current())
			return a.withCache(*cacheFlag, func(store *cache.Cache) error {
				err := atomicfile.Create(args[1], func(out io.Writer) error {
					found, err := store.Export(out, keys)
					if err == nil && found < len(keys) {
						return fmt.Errorf("the cache holds only %d of the run's %d results; run the workflow again, or name its cache with --cache", found, len(keys))
					}
					return err
				})
				if err == nil {
					a.sayf("Packed %s into %s. It holds the recordings' samples too.", plural(len(keys), "result"), args[1])
				}
				return err
			})
		},
	}
}

// keysOf lists the runs' finished results, each once.
func keysOf(runs []*manifest.Run) (keys []cache.Key) {
	seen := map[cache.Key]bool{}
	for _, run := range runs {
		for _, node := range run.Nodes {
			for _, inst := range node.Instances {
				if inst.Status.Done() && !seen[inst.Key] {
					seen[inst.Key], keys = true, append(keys, inst.Key)
				}
			}
		}
	}
	return keys
}

func (a *app) importCommand(cacheFlag *string) *cobra.Command {
	return &cobra.Command{
		Use: "import FILE", Short: "Take in results that `gyrus cache export` packed", Args: takes(1, 1),
		RunE: func(_ *cobra.Command, args []string) error {
			file, err := os.Open(args[0])
			if err != nil {
				return a.fail(exitBadInput, err)
			}
			defer file.Close()
			return a.withCache(*cacheFlag, func(store *cache.Cache) error {
				added, known, err := store.Import(bufio.NewReader(file))
				if err == nil || added+known > 0 {
					a.sayf("Imported %s; %d were there already.", plural(added, "result"), known)
				}
				if err != nil {
					return fmt.Errorf("cannot import all of %s: %w", args[0], err)
				}
				return nil
			})
		},
	}
}

func (a *app) withCache(flag string, work func(*cache.Cache) error) error {
	store, err := openCache(flag, a.warn)
	if err == nil {
		defer store.Close()
		err = work(store)
	}
	if err != nil {
		return a.fail(exitFailed, err)
	}
	return nil
}
