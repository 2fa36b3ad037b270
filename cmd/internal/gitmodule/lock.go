package gitmodule

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"

	"github.com/gyrus/gyrus/cache"
	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/engine/lockfile"
)

// NotFetched starts the error about a module that is not there, if Offline is set.
const NotFetched = "this module has not been fetched"

// Modules fetches the git modules of one workflow.
type Modules struct {
	// Dir is the workflow's folder.
	Dir string
	// CacheDir is asked for only if there is a module to find.
	CacheDir func() (string, error)
	// Update resolves each ref anew, where the lock would otherwise decide.
	Update bool
	// Offline finds only what the lock pins and the cache holds.
	Offline bool
	// Say tells the user what is fetched and pinned.
	Say func(format string, args ...any)

	stored   *lockfile.Pins
	moved    map[string]lockfile.Module // the pins that are new, by their key
	resolved map[string]string
}

func (m *Modules) readLock() error {
	if m.stored != nil {
		return nil
	}
	pins, err := lockfile.Read(m.Dir)
	if err == nil {
		m.stored, m.moved, m.resolved = &pins, map[string]lockfile.Module{}, map[string]string{}
	}
	return err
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
	pinned, locked := m.stored.Modules[lockfile.Key(source)]
	if locked = locked && !m.Update; locked {
		if !commitID.MatchString(pinned.Commit) {
			return "", engine.Errorf("%s pins %s to %q, which is no commit", lockfile.Name, source, pinned.Commit).Fix("Restore it from git, or run `gyrus lock --update`.")
		}
		// The commit is part of the name, so that editing either pin is noticed.
		if hash, err := hashFolder(folderOf(pinned, store)); err == nil && hash == pinned.Hash {
			m.resolved[source] = folderOf(pinned, store)
			return m.resolved[source], refusePointers(m.resolved[source])
		}
		a.ref = pinned.Commit
	}
	if m.Offline {
		return "", engine.Errorf("%s, so it is not checked", NotFetched).Fix("Run `gyrus lock`.")
	}
	m.Say("Fetching %s", source)
	fetched, err := a.install(ctx, store)
	if _, explained := errors.AsType[*engine.Error](err); explained {
		return "", err
	}
	cache.Share(filepath.Dir(store), folderOf(fetched, store))
	if err != nil {
		return "", engine.Errorf("cannot fetch %s: %v", source, err).Fix("Check the URL, the folder and the ref, that git is installed, and that `git ls-remote %s` works.", a.url)
	}
	if locked && fetched != pinned {
		return "", engine.Errorf("the content of %s at %.12s does not match %s: its hash is %.12s, not %.12s", source, pinned.Commit, lockfile.Name, fetched.Hash, pinned.Hash).
			Fix("Find out why. If the change is right, accept it with `gyrus lock --update`.")
	}
	if fetched != pinned {
		m.moved[lockfile.Key(source)] = fetched
		m.Say("Pinned it to commit %.12s; commit %s with the workflow.", fetched.Commit, lockfile.Name)
	}
	m.resolved[source] = folderOf(fetched, store)
	return m.resolved[source], nil
}

// Count is the number of sources that have been fetched or found.
func (m *Modules) Count() int { return len(m.resolved) }

func folderOf(p lockfile.Module, store string) string {
	return filepath.Join(store, fmt.Sprintf("%s-%.16s", p.Commit, p.Hash))
}

func (a address) install(ctx context.Context, store string) (p lockfile.Module, err error) {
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
	if err := refusePointers(files); err != nil {
		return p, err
	}
	if p.Hash, err = hashFolder(files); err != nil {
		return p, err
	}
	whole := func() bool { hash, err := hashFolder(folderOf(p, store)); return err == nil && hash == p.Hash }
	if !whole() {
		// Another process may get there between these steps.
		if err := errors.Join(os.RemoveAll(folderOf(p, store)), os.Rename(files, folderOf(p, store))); !whole() {
			return p, err
		}
	}
	return p, nil
}

// Save writes the lock if a pin is new or has moved. Pins that this workflow
// does not use stay, since several files in a folder can be workflows.
func (m *Modules) Save() error {
	if len(m.moved) == 0 && (m.stored == nil || !m.stored.HeldSecrets) {
		return nil
	}
	err := lockfile.Update(m.Dir, func(pins *lockfile.Pins) { maps.Copy(pins.Modules, m.moved) })
	if len(m.moved) == 0 && err != nil {
		m.Say("Warning: %s holds a password or a token; %v", lockfile.Name, err)
		return nil
	}
	return err
}
