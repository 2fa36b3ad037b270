// Package gitmodule fetches modules from git, pins them in gyrus.lock, and
// tells which commit a workflow is.
//
// It runs the user's git, so that their credentials work. A workflow is not
// trusted: nothing is checked out, and only commands that run no hook, filter
// or helper named by a repository are used.
package gitmodule

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
)

// repository is a folder in which git runs.
type repository struct {
	dir string
	// protocols lists, with colons between, those that git may use.
	protocols string
}

func (r repository) git(ctx context.Context, stdin string, args ...string) ([]byte, error) {
	command := exec.CommandContext(ctx, "git", append([]string{"-c", "core.fsmonitor=false", "-c", "core.hooksPath=" + os.DevNull, "-c", "gc.auto=0", "-c", "maintenance.auto=false"}, args...)...)
	// Within a hook these would point git at the user's own repository.
	command.Env = slices.DeleteFunc(os.Environ(), func(setting string) bool {
		name, _, _ := strings.Cut(setting, "=")
		return slices.Contains([]string{"GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE", "GIT_OBJECT_DIRECTORY", "GIT_COMMON_DIR", "GIT_DEFAULT_HASH"}, name)
	})
	command.Env = append(command.Env, "GIT_ALLOW_PROTOCOL="+r.protocols, "GIT_NO_LAZY_FETCH=1", "GIT_LITERAL_PATHSPECS=1")
	var stderr bytes.Buffer
	command.Dir, command.Stdin, command.Stderr = r.dir, strings.NewReader(stdin), &stderr
	out, err := command.Output()
	if err != nil && stderr.Len() > 0 {
		first, _, _ := strings.Cut(strings.TrimSpace(stderr.String()), "\n")
		return nil, fmt.Errorf("git says %q", first)
	}
	return out, err
}

// entry is a line of git ls-tree --long.
type entry struct {
	mode, object, path string
	size               int64
}

func (r repository) list(ctx context.Context, args ...string) (entries []entry, err error) {
	out, err := r.git(ctx, "", append([]string{"ls-tree", "-r", "-z", "--long"}, args...)...)
	for line := range strings.SplitSeq(string(out), "\x00") {
		if fields, path, ok := strings.Cut(line, "\t"); ok {
			e := entry{path: path}
			_, _ = fmt.Sscan(fields, &e.mode, new(string), &e.object, &e.size) // a submodule has no size
			entries = append(entries, e)
		}
	}
	return entries, err
}

func (e entry) isFile() bool { return strings.HasPrefix(e.mode, "100") }
