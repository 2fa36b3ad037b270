package cli

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/workflows"
)

func (a *app) initCommand() *cobra.Command {
	return &cobra.Command{
		Use: "init [STUDY] [FOLDER]", Short: "Copy a study into a folder, to run and edit",
		Long: "Copy a study into a folder, to run and edit. The folder has the study's name unless you give one.\n\nStudies: " +
			strings.Join(workflows.Names(), ", ") + ". The default is motor-imagery.",
		Args: takes(0, 2), ValidArgs: workflows.Names(),
		RunE: func(_ *cobra.Command, args []string) error {
			if len(args) == 0 {
				args = []string{"motor-imagery"}
			}
			name, dir := args[0], args[len(args)-1]
			if !slices.Contains(workflows.Names(), name) {
				return a.fail(exitBadInput, fmt.Errorf("there is no study %q. %s The folder's name comes second: gyrus init STUDY FOLDER", name, engine.Suggest(name, workflows.Names())))
			}
			files := workflows.Files(name)
			if err := fs.WalkDir(files, ".", func(path string, entry fs.DirEntry, err error) error {
				if _, absent := os.Lstat(filepath.Join(dir, path)); err == nil && absent == nil && !entry.IsDir() {
					return fmt.Errorf("%s exists already; name another folder: gyrus init %s FOLDER", filepath.Join(dir, path), name)
				}
				return err
			}); err != nil {
				return a.fail(exitBadInput, err)
			}
			if err := os.CopyFS(dir, files); err != nil {
				return a.fail(exitFailed, err)
			}
			a.sayf("Wrote the study %s to %s. Run it on simulated data with:\n  gyrus run %[2]s\nThe studies are: %s.", name, dir, strings.Join(workflows.Names(), ", "))
			return nil
		},
	}
}
