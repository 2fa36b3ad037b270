package gitmodule

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"

	"github.com/gyrus/gyrus/cache"
	"github.com/gyrus/gyrus/cmd/internal/atomicfile"
	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/engine/usertext"
)

const (
	// LockName is the lock file in a workflow's folder.
	LockName   = "gyrus.lock"
	lockFormat = 1
)

type lockFile struct {
	Format  int            `json:"format"`
	Modules map[string]pin `json:"modules"` // by source
}

type pin struct {
	Commit string     `json:"commit"`
	Hash   cache.Hash `json:"hash"`
}

// Modules fetches the git modules of one workflow.
type Modules struct {
	// Dir is the workflow's folder.
	Dir string
	// CacheDir is asked for only if there is a module to find.
	CacheDir func() (string, error)
	// Update resolves each ref anew, where the lock would otherwise decide.
	Update bool
	// Say tells the user what is fetched and pinned.
	Say func(format string, args ...any)

	stored, pins map[string]pin
	resolved     map[string]string
}

func (m *Modules) readLock() error {
	if m.pins != nil {
		return nil
	}
	path, lock := filepath.Join(m.Dir, LockName), lockFile{Format: lockFormat}
	text, err := usertext.ReadFile(path)
	if err == nil {
		err = json.Unmarshal(text, &lock)
	}
	if lock.Format > lockFormat {
		return engine.Errorf("%s has format %d and this Gyrus reads up to format %d", path, lock.Format, lockFormat).Fix("Upgrade Gyrus.")
	}
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return engine.Errorf("cannot read %s: %v", path, err).Fix("Restore it from git, or delete it and run `gyrus lock`.")
	}
	m.stored, m.pins, m.resolved = lock.Modules, map[string]pin{}, map[string]string{}
	maps.Copy(m.pins, m.stored)
	return nil
}

// Fetch returns the folder of a module. One that the lock pins and the cache
// holds needs neither git nor a network.
func (m *Modules) Fetch(ctx context.Context, source string) (dir string, err error) {
	a, err := parseAddress(source)
	if err == nil {
		err = m.readLock()
	}
	if err != nil || m.resolved[source] != "" {
		return m.resolved[source], err
	}
	store, err := m.CacheDir()
	if err != nil {
		return "", err
	}
	store = filepath.Join(store, "modules")
	pinned, locked := m.pins[source]
	if locked = locked && !m.Update; locked {
		if !commitID.MatchString(pinned.Commit) {
			return "", engine.Errorf("%s pins %s to %q, which is no commit", LockName, source, pinned.Commit).Fix("Restore it from git, or run `gyrus lock --update`.")
		}
		// The commit is part of the name, so that editing either pin is noticed.
		if hash, err := hashFolder(pinned.folder(store)); err == nil && hash == pinned.Hash {
			m.resolved[source] = pinned.folder(store)
			return m.resolved[source], nil
		}
		a.ref = pinned.Commit
	}
	m.Say("Fetching %s", source)
	fetched, err := a.install(ctx, store)
	if err != nil {
		return "", engine.Errorf("cannot fetch %s: %v", source, err).Fix("Check the URL, the folder and the ref, that git is installed, and that `git ls-remote %s` works.", a.url)
	}
	if locked && fetched != pinned {
		return "", engine.Errorf("the content of %s at %.12s does not match %s: its hash is %.12s, not %.12s", source, pinned.Commit, LockName, fetched.Hash, pinned.Hash).
			Fix("Find out why. If the change is right, accept it with `gyrus lock --update`.")
	}
	if fetched != pinned {
		m.Say("Pinned it to commit %.12s; commit %s with the workflow.", fetched.Commit, LockName)
	}
	m.pins[source], m.resolved[source] = fetched, fetched.folder(store)
	return m.resolved[source], nil
}

// Count is the number of sources that have been fetched or found.
func (m *Modules) Count() int { return len(m.resolved) }

func (p pin) folder(store string) string {
	return filepath.Join(store, fmt.Sprintf("%s-%.16s", p.Commit, p.Hash))
}

func (a address) install(ctx context.Context, store string) (p pin, err error) {
	if err := os.MkdirAll(store, 0o777); err != nil {
		return p, err
	}
	scratch, err := os.MkdirTemp(store, "fetching-")
	if err != nil {
		return p, err
	}
	defer os.RemoveAll(scratch)
	files := filepath.Join(scratch, "files")
	if p.Commit, err = a.download(ctx, a.ref, scratch, files); err != nil {
		return p, err
	}
	if p.Hash, err = hashFolder(files); err != nil {
		return p, err
	}
	whole := func() bool { hash, err := hashFolder(p.folder(store)); return err == nil && hash == p.Hash }
	if !whole() {
		// Another process may get there between these steps.
		if err := errors.Join(os.RemoveAll(p.folder(store)), os.Rename(files, p.folder(store))); !whole() {
			return p, err
		}
	}
	return p, nil
}

// Save writes the lock if a pin is new or has moved. Pins that this workflow
// does not use stay, since several files in a folder can be workflows.
func (m *Modules) Save() error {
	if maps.Equal(m.pins, m.stored) {
		return nil
	}
	text, err := json.MarshalIndent(lockFile{lockFormat, m.pins}, "", "  ")
	if err != nil {
		return err
	}
	return atomicfile.Write(filepath.Join(m.Dir, LockName), append(text, '\n'))
}
