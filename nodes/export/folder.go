// Package export writes a run's outputs as files.
package export

import (
	"bufio"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/gofrs/flock"

	"github.com/gyrus/gyrus/cache"
	"github.com/gyrus/gyrus/engine/manifest"
)

const tempPrefix = ".gyrus-partial-"

// Folder is an output folder.
type Folder struct {
	// Unreadable says why the run.json that was there is of no use. Every
	// output is then written again.
	Unreadable error

	dir   string
	cache *cache.Cache
	// before holds the runs that wrote here, newest first, from recordFile.
	before     []*manifest.Run
	recordFile os.FileInfo
}

// Open creates the folder if need be, and makes sure that it can be written
// to, so that a long run does not fail at its end.
func Open(dir string, store *cache.Cache) (*Folder, error) {
	f := &Folder{dir: dir, cache: store}
	err := f.readRecord()
	if _, newer := errors.AsType[*manifest.NewerError](err); newer {
		return nil, err
	} else if !errors.Is(err, fs.ErrNotExist) {
		f.Unreadable = err
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, f.writeError(err)
	}
	f.removeAbandoned()
	probe, err := os.CreateTemp(dir, tempPrefix)
	if err != nil {
		return nil, f.writeError(err)
	}
	_, _ = probe.Close(), os.Remove(probe.Name()) // another run may have tidied it away
	return f, nil
}

// readRecord reads run.json, unless it has already read that very file.
func (f *Folder) readRecord() error {
	path := filepath.Join(f.dir, manifest.FileName)
	info, err := os.Stat(path)
	if err != nil || f.recordFile != nil && os.SameFile(info, f.recordFile) && info.ModTime().Equal(f.recordFile.ModTime()) {
		return err
	}
	record, err := ReadRecord(path)
	if err == nil {
		f.before, f.recordFile = record.runs(), info
	}
	return err
}

// written lists what former runs wrote under an output's name, newest first.
func (f *Folder) written(name string) (outputs []manifest.Output) {
	for _, run := range f.before {
		for _, output := range run.Outputs {
			if output.Name == name {
				outputs = append(outputs, output)
			}
		}
	}
	return outputs
}

func (f *Folder) writeError(err error) error {
	return fmt.Errorf("cannot write to the output folder %s: %w; make room, check its permissions, or choose another with --out", f.dir, err)
}

// removeAbandoned removes the partial files of killed runs; a live one holds a lock.
func (f *Folder) removeAbandoned() {
	entries, _ := os.ReadDir(f.dir)
	for _, entry := range entries {
		if path := filepath.Join(f.dir, entry.Name()); strings.HasPrefix(entry.Name(), tempPrefix) {
			lock := flock.New(path, flock.SetFlag(os.O_RDONLY))
			if free, _ := lock.TryLock(); free {
				_, _ = os.Remove(path), lock.Unlock()
			}
		}
	}
}

// Create makes a file appear whole or not at all. Name has forward slashes.
func (f *Folder) Create(name string, write func(io.Writer) error) error {
	if !filepath.IsLocal(filepath.FromSlash(name)) {
		return fmt.Errorf("%q is not a name within the output folder", name)
	}
	// The root keeps a link in a cloned folder from leading the file elsewhere.
	root, err := os.OpenRoot(f.dir)
	if err != nil {
		return f.writeError(err)
	}
	defer root.Close()
	temp := tempPrefix + rand.Text()
	defer lockWhileWriting(filepath.Join(f.dir, temp))()
	defer func() { _ = root.Remove(temp) }() // gone already if all went well
	file, err := root.OpenFile(temp, os.O_WRONLY|os.O_CREATE, 0o666)
	if err != nil {
		return f.writeError(err)
	}
	out := bufio.NewWriterSize(file, 64<<10)
	writeErr := write(out)
	if err := errors.Join(out.Flush(), file.Close()); err != nil {
		return f.writeError(err)
	} else if writeErr != nil {
		return writeErr
	}
	if err = root.MkdirAll(filepath.Dir(name), 0o777); err == nil {
		err = root.Rename(temp, name)
	}
	if err != nil {
		return f.writeError(err)
	}
	return nil
}

// lockWhileWriting does nothing on Windows, where an open file cannot be
// removed anyway and a lock would keep us from writing to it.
func lockWhileWriting(path string) (unlock func()) {
	if runtime.GOOS == "windows" {
		return func() {}
	}
	lock := flock.New(path, flock.SetPermissions(0o666))
	_, _ = lock.TryLock()
	return func() { _ = lock.Unlock() }
}

// intact reports whether a file is still as Gyrus wrote it.
func (f *Folder) intact(file manifest.File) bool {
	if !filepath.IsLocal(filepath.FromSlash(file.Path)) {
		return false
	}
	now, err := f.cache.HashFile(filepath.Join(f.dir, file.Path))
	return err == nil && now.Hash == file.Hash
}

// removeStale removes what an output had last time and has no longer, so that
// no old result passes for a new one. A file that was edited since stays.
func (f *Folder) removeStale(output manifest.Output) {
	root, err := os.OpenRoot(f.dir)
	if err != nil {
		return
	}
	defer root.Close()
	current := map[string]bool{}
	for _, file := range output.Files {
		current[strings.ToLower(file.Path)] = true
	}
	for _, former := range f.written(output.Name) {
		for _, file := range former.Files {
			own := strings.HasPrefix(file.Path, output.Name+".") || strings.HasPrefix(file.Path, output.Name+"/")
			if own && !strings.Contains(file.Path, "/../") && !current[strings.ToLower(file.Path)] && f.intact(file) {
				_ = root.Remove(file.Path)
			}
		}
	}
}
