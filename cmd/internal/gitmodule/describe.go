package gitmodule

import (
	"bytes"
	"context"
	"crypto/sha1"
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// largeFile is where Describe compares only sizes; data are hashed elsewhere.
const largeFile = 1 << 20

// Describe gives the commit of the repository that holds a workflow. It is
// dirty if a committed file in the workflow's folder has changed, or one of
// the sources that lie in the repository is not committed as it is.
//
// It compares hashes itself, since git status would run the repository's filters.
func Describe(workflow string, sources []string) (commit string, dirty, ok bool) {
	dir := workflow
	if info, err := os.Stat(dir); err == nil && !info.IsDir() {
		dir = filepath.Dir(dir)
	}
	top := dir
	for _, err := os.Lstat(filepath.Join(top, ".git")); err != nil; _, err = os.Lstat(filepath.Join(top, ".git")) {
		if top == filepath.Dir(top) {
			return "", false, false
		}
		top = filepath.Dir(top)
	}
	ctx, repo := context.Background(), repository{dir: top, protocols: "none"}
	head, err := repo.git(ctx, "", "rev-parse", "--verify", "HEAD")
	if err != nil {
		return "", false, false
	}
	var paths []string
	for _, path := range append([]string{dir}, sources...) {
		path, _ = filepath.Abs(path) // it has been read already
		if inside, err := filepath.Rel(top, path); err == nil && filepath.IsLocal(inside) {
			paths = append(paths, filepath.ToSlash(inside))
		}
	}
	entries, err := repo.list(ctx, append([]string{"HEAD", "--"}, paths...)...)
	dirty = slices.ContainsFunc(entries, func(e entry) bool { return e.isFile() && !e.matches(filepath.Join(top, e.path)) }) ||
		slices.ContainsFunc(paths[1:], func(path string) bool {
			return !slices.ContainsFunc(entries, func(e entry) bool { return e.path == path })
		})
	return strings.TrimSpace(string(head)), dirty, err == nil
}

func (e entry) matches(path string) bool {
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() || info.Size() > largeFile {
		// A large file that git knows as a small one is in Git LFS.
		return err == nil && (info.Size() == e.size || e.size < 1024)
	}
	content, err := os.ReadFile(path)
	return err == nil && slices.ContainsFunc([][]byte{content, bytes.ReplaceAll(content, []byte("\r\n"), []byte("\n"))}, func(form []byte) bool {
		blob := append(fmt.Appendf(nil, "blob %d\x00", len(form)), form...)
		return e.object == fmt.Sprintf("%x", sha1.Sum(blob)) || e.object == fmt.Sprintf("%x", sha256.Sum256(blob))
	})
}
