package cli

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/gyrus/gyrus/cache"
	"github.com/gyrus/gyrus/cmd/internal/atomicfile"
	"github.com/gyrus/gyrus/cmd/internal/rundiff"
	"github.com/gyrus/gyrus/engine/manifest"
	"github.com/gyrus/gyrus/nodes/export"
)

// readRun takes a run.json, or the output folder that holds one.
func readRun(path string) (rundiff.Side, error) {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		path = filepath.Join(path, manifest.FileName)
	}
	record, err := export.ReadRecord(path)
	if errors.Is(err, fs.ErrNotExist) {
		err = fmt.Errorf("there is no %s; name the output folder of a run, or its %s", path, manifest.FileName)
	}
	return rundiff.Side{Record: record, Dir: filepath.Dir(path)}, err
}

func (a *app) diffCommand() *cobra.Command {
	return &cobra.Command{
		Use: "diff RUN RUN", Short: "Show how two runs differ; each is a run.json or its folder", Args: cobra.ExactArgs(2),
		RunE: func(_ *cobra.Command, args []string) error {
			var sides [2]rundiff.Side
			for i, path := range args {
				var err error
				if sides[i], err = readRun(path); err != nil {
					return a.fail(exitBadInput, err)
				}
			}
			sections := rundiff.Compare(sides[0], sides[1])
			if len(sections) == 0 {
				a.printf("No differences.\n")
			}
			for _, section := range sections {
				a.printf("%s\n", printable(section.Title))
				for _, line := range section.Lines {
					a.printf("  %s\n", printable(line))
				}
			}
			return nil
		},
	}
}

func (a *app) exportCommand(cacheFlag *string) *cobra.Command {
	return &cobra.Command{
		Use: "export RUN FILE", Short: "Pack the results of a run (a run.json or its folder) for a colleague", Args: cobra.ExactArgs(2),
		RunE: func(_ *cobra.Command, args []string) error {
			run, err := readRun(args[0])
			if err != nil {
				return a.fail(exitBadInput, err)
			}
			keys := keysOf(run.Current())
			return a.withCache(*cacheFlag, func(store *cache.Cache) error {
				return atomicfile.Create(args[1], func(out io.Writer) error {
					found, err := store.Export(out, keys)
					if err == nil && found < len(keys) {
						return fmt.Errorf("the cache holds only %d of the run's %d results; run the workflow again, or name its cache with --cache", found, len(keys))
					} else if err == nil {
						a.sayf("Packed %s into %s. It holds the recordings' samples too.", plural(found, "result"), args[1])
					}
					return err
				})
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
		Use: "import FILE", Short: "Take in results that `gyrus cache export` packed", Args: cobra.ExactArgs(1),
		RunE: func(_ *cobra.Command, args []string) error {
			file, err := os.Open(args[0])
			if err != nil {
				return a.fail(exitBadInput, err)
			}
			defer file.Close()
			return a.withCache(*cacheFlag, func(store *cache.Cache) error {
				added, known, err := store.Import(bufio.NewReader(file))
				if a.sayf("Imported %s; %d were there already.", plural(added, "result"), known); err != nil {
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
