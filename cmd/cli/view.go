package cli

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/gyrus/gyrus/cache"
	"github.com/gyrus/gyrus/cmd/internal/view"
)

func (a *app) viewCommand() *cobra.Command {
	var flags runFlags
	var port int
	command := &cobra.Command{
		Use: "view WORKFLOW", Short: "Serve a page that shows the graph and every result, and runs again what you change", Args: takes(0, 1),
		RunE: func(command *cobra.Command, args []string) error {
			order := os.Getenv(view.JobVariable)
			if order == "" {
				return a.view(command.Context(), args, flags, port)
			}
			var job view.Job
			if err := errors.Join(json.Unmarshal([]byte(order), &job), os.Unsetenv(view.JobVariable)); err != nil {
				return err
			}
			return a.doJob(command.Context(), args, flags, job)
		},
	}
	flags.registerLocal(command, "target")
	command.Flags().IntVar(&port, "port", 0, "listen on port `N` of 127.0.0.1 (default: a free one)")
	return command
}

func (a *app) view(ctx context.Context, args []string, flags runFlags, port int) error {
	path := append(args, ".")[0]
	if _, err := flags.engineOptions(); err != nil {
		return err
	} else if port < 0 || port > 65535 {
		return fmt.Errorf("--port %d: a port is a number up to 65535", port)
	} else if _, err := os.Stat(path); err != nil {
		return a.fail(exitBadInput, fmt.Errorf("cannot read the workflow: %w; give a .hcl file or a folder of them", err))
	}
	binary, err := os.Executable()
	if err != nil {
		return a.fail(exitFailed, err)
	}
	dir, err := a.scratchFolder(flags.cache)
	if err != nil {
		return a.fail(exitFailed, err)
	}
	defer os.RemoveAll(dir)
	server, err := view.Listen(port, path, append([]string{binary}, os.Args[1:]...), dir)
	if err != nil {
		return a.fail(exitFailed, err)
	}
	a.printf("%s\n", server.Address())
	a.sayf("Open that address in a browser; Ctrl-C stops. From another machine, first run there: ssh -N -L %d:127.0.0.1:%[1]d THIS-HOST", server.Port())
	if err := server.Serve(ctx); err != nil {
		return a.fail(exitFailed, err)
	}
	return nil
}

// scratchFolder prefers the cache, which is made for large files and tidies up after a killed process.
func (a *app) scratchFolder(cacheFlag string) (string, error) {
	store, err := openCache(cacheFlag, a.warn)
	if err != nil {
		return "", err
	}
	defer store.Close()
	dir := store.WorkDir(cache.Key(cache.Sum([]byte(rand.Text()))))
	if os.MkdirAll(filepath.Dir(dir), 0o777) != nil || os.Mkdir(dir, 0o700) != nil {
		return os.MkdirTemp("", "gyrus-view-")
	}
	cache.Share(store.Dir(), filepath.Dir(dir))
	return dir, nil
}
