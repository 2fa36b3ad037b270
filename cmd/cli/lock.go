package cli

import (
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/gyrus/gyrus/cache"
	"github.com/gyrus/gyrus/cmd/internal/gitmodule"
	"github.com/gyrus/gyrus/engine/lockfile"
)

func (a *app) modulesOf(workflow string, flags studyFlags) *gitmodule.Modules {
	if info, err := os.Stat(workflow); err == nil && !info.IsDir() {
		workflow = filepath.Dir(workflow)
	}
	return &gitmodule.Modules{Dir: workflow, Update: flags.updateLock, Say: a.sayf, CacheDir: func() (string, error) {
		dir, err := cacheDir(flags.cache)
		if err == nil {
			err = cache.Claim(dir)
		}
		return dir, err
	}}
}

func (a *app) lockCommand() *cobra.Command {
	var flags studyFlags
	command := &cobra.Command{
		Use: "lock WORKFLOW", Short: "Fetch the modules from git and pin them in " + lockfile.Name,
		RunE: func(command *cobra.Command, args []string) error {
			s, err := a.open(command.Context(), args, flags, wiringOnly)
			if err == nil {
				a.sayf("The workflow uses %s from git.", plural(s.gitModules, "module"))
			}
			return err
		},
	}
	flags.register(command)
	command.Flags().BoolVar(&flags.updateLock, "update", false, "move the pins to where the refs point now")
	return command
}
