package gitmodule

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/gyrus/gyrus/cache"
	"github.com/gyrus/gyrus/engine"
)

const (
	maxModuleBytes = 100 << 20
	maxModuleFiles = 10_000
)

var (
	// No part may start with a dash, which git or ssh would take for an option.
	allowedURL    = regexp.MustCompile(`^(file:///|(https?|ssh|git)://(\w[^/@\s]*@)?[\w\[]|\w[\w.-]*@\w[\w.-]*:[\w/~])[^\x00-\x1f]*$`)
	allowedRef    = regexp.MustCompile(`^\w[\w./+-]*$`)
	abbreviatedID = regexp.MustCompile(`^[0-9a-fA-F]{4,64}$`)
	commitID      = regexp.MustCompile(`^([0-9a-f]{40}|[0-9a-f]{64})$`)
)

// address is URL//FOLDER?ref=REF.
type address struct{ url, folder, ref string }

func parseAddress(source string) (a address, err error) {
	rest, ref, _ := strings.Cut(strings.TrimPrefix(source, "git::"), "?ref=")
	scheme := 0
	if at := strings.Index(rest, "://"); at >= 0 {
		scheme = at + len(":///") - 1
	}
	location, folder, _ := strings.Cut(rest[scheme:], "//")
	a = address{rest[:scheme] + location, path.Clean(cmp.Or(folder, ".")), cmp.Or(ref, "HEAD")}
	if !allowedURL.MatchString(a.url) || strings.Contains(a.url, "?") || !allowedRef.MatchString(a.ref) || !fs.ValidPath(a.folder) {
		return a, engine.Errorf("%q is not a git source that Gyrus accepts", source).
			Fix(`Write it as "https://HOST/REPOSITORY.git//FOLDER?ref=TAG". The schemes are https, http, ssh, git and file, or USER@HOST:PATH.`)
	}
	return a, nil
}

// download writes the module's files at a revision into the folder into, and
// returns the commit.
func (a address) download(ctx context.Context, revision, scratch, into string) (commit string, err error) {
	repo := repository{dir: scratch, protocols: "https:http:ssh:git:file"}
	format, err := a.objectFormat(ctx, repo, revision)
	if err == nil {
		_, err = repo.git(ctx, "", slices.Concat([]string{"init", "--quiet", "--bare", "--template="}, format, []string{"."})...)
	}
	if err != nil {
		return "", err
	}
	target := "FETCH_HEAD"
	if _, shallowErr := repo.git(ctx, "", "fetch", "--quiet", "--depth=1", "--", a.url, revision); shallowErr != nil {
		// Not every server hands out a part of the history, or a commit by its id.
		// A name is the server's to resolve: our own HEAD is another branch.
		if _, err := repo.git(ctx, "", "fetch", "--quiet", "--", a.url, revision); err != nil {
			if !abbreviatedID.MatchString(revision) {
				return "", shallowErr
			} else if _, err := repo.git(ctx, "", "fetch", "--quiet", "--", a.url, "+refs/heads/*:refs/heads/*", "+refs/tags/*:refs/tags/*"); err != nil {
				return "", shallowErr
			}
			target = revision
		}
	}
	out, err := repo.git(ctx, "", "rev-parse", "--verify", target+"^{commit}")
	if err != nil {
		return "", fmt.Errorf("the repository has no %s", revision)
	}
	commit = strings.TrimSpace(string(out))
	entries, err := repo.list(ctx, commit+":"+strings.TrimSuffix(a.folder, "."))
	if err != nil || len(entries) == 0 {
		return "", fmt.Errorf("%s has no folder %s", revision, a.folder)
	}
	return commit, repo.extract(ctx, entries, into)
}

// objectFormat gives the option of git init for a repository with SHA-256 ids,
// which cannot be fetched into any other.
func (a address) objectFormat(ctx context.Context, repo repository, revision string) (option []string, err error) {
	id := revision
	if !commitID.MatchString(id) {
		refs, err := repo.git(ctx, "", "ls-remote", "--", a.url)
		if err != nil {
			return nil, err
		}
		id, _, _ = strings.Cut(string(refs), "\t")
	}
	if len(id) == 64 {
		return []string{"--object-format=sha256"}, nil
	}
	return nil, nil
}

// refusePointers finds the short texts that Git LFS keeps in place of files.
func refusePointers(dir string) error {
	files := os.DirFS(dir)
	return fs.WalkDir(files, ".", func(name string, e fs.DirEntry, err error) error {
		if err != nil || e.IsDir() {
			return err
		}
		if info, err := e.Info(); err != nil || info.Size() > 1024 {
			return err
		}
		content, err := fs.ReadFile(files, name)
		if lfsPointer.Match(content) {
			return engine.Errorf("the module's file %s is kept in Git LFS, and git has only a pointer to it", name).
				Fix("Commit it to git itself, or move it out of the module's folder and fetch it with `download`.")
		}
		return err
	})
}

var lfsPointer = regexp.MustCompile(`^version https://(git-lfs|hawser)\.github\.com/spec/`)

func (r repository) extract(ctx context.Context, entries []entry, into string) error {
	var objects strings.Builder
	var total int64
	for _, e := range entries {
		if !e.isFile() || !filepath.IsLocal(e.path) || !fs.ValidPath(e.path) {
			return fmt.Errorf("%q is a link or a submodule, which a module may not hold", e.path)
		}
		if total += e.size; total > maxModuleBytes || len(entries) > maxModuleFiles {
			return fmt.Errorf("it has more than %d MB or %d files", maxModuleBytes>>20, maxModuleFiles)
		}
		objects.WriteString(e.object + "\n")
	}
	stream, err := r.git(ctx, objects.String(), "cat-file", "--batch")
	for i := 0; err == nil && i < len(entries); i++ {
		e, mode := entries[i], os.FileMode(0o666)
		if e.mode == "100755" {
			mode = 0o777
		}
		if _, stream, _ = bytes.Cut(stream, []byte("\n")); int64(len(stream)) <= e.size {
			return fmt.Errorf("git gave only a part of %s", e.path)
		}
		file := filepath.Join(into, e.path)
		err, stream = errors.Join(os.MkdirAll(filepath.Dir(file), 0o777), os.WriteFile(file, stream[:e.size], mode)), stream[e.size+1:]
	}
	return err
}

// hashFolder covers the names and contents of a folder's files.
func hashFolder(dir string) (cache.Hash, error) {
	var listing []byte
	files := os.DirFS(dir)
	err := fs.WalkDir(files, ".", func(name string, e fs.DirEntry, err error) error {
		if err != nil || e.IsDir() {
			return err
		}
		content, err := fs.ReadFile(files, name)
		listing = fmt.Appendf(listing, "%s %q\n", cache.Sum(content), name)
		return err
	})
	return cache.Sum(listing), err
}
