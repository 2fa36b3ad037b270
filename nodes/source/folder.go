package source

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/formats/binio"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

// folder opens a recording and its companions, and remembers which they were.
type folder struct {
	dir   string
	files []*os.File
	// unfetched lists the links that lead nowhere.
	unfetched []string
}

// open ignores letter case where it must, as the systems that wrote the names do.
func (f *folder) open(name string) (*binio.File, error) {
	path := filepath.Join(f.dir, name)
	info, err := os.Stat(path)
	if errors.Is(err, fs.ErrNotExist) {
		entries, _ := os.ReadDir(f.dir) // the first error stands
		if at := slices.IndexFunc(entries, func(e fs.DirEntry) bool { return strings.EqualFold(e.Name(), name) }); at >= 0 {
			path = filepath.Join(f.dir, entries[at].Name())
			info, err = os.Stat(path)
		}
	}
	if err != nil {
		if linkErr := recording.CheckLink(path); linkErr != nil {
			f.unfetched, err = append(f.unfetched, path), linkErr
		}
		return nil, err
	} else if !info.Mode().IsRegular() {
		return nil, fmt.Errorf("%s is not a file", name)
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	f.files = append(f.files, file)
	head := make([]byte, 32)
	n, _ := file.ReadAt(head, 0) // the reader meets any error again
	if err := recording.CheckFetched(head[:n]); err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return io.NewSectionReader(file, 0, info.Size()), nil
}

func (f *folder) close() {
	for _, file := range f.files {
		_ = file.Close() // it was only read
	}
}

// unpack writes files into a new temporary folder, and gives the first one's path,
// or the folder's if they make up a recording that is one.
func unpack(files *data.Files) (first string, remove func(), err error) {
	dir, err := os.MkdirTemp("", "gyrus-files-")
	if err != nil {
		return "", nil, err
	}
	for i, name := range files.Names {
		err = errors.Join(err, os.WriteFile(filepath.Join(dir, filepath.Base(name)), files.Contents[i], 0o600))
	}
	if remove = func() { _ = os.RemoveAll(dir) }; err != nil {
		remove()
	}
	if isRecordingFolder(dir) {
		return dir, remove, err
	}
	return filepath.Join(dir, filepath.Base(files.Names[0])), remove, err
}
