package cli

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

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
		Use: "diff RUN RUN", Short: "Show how two runs differ; each is a run.json or its folder", Args: takes(2, 2),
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
