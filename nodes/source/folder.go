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

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/binio"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

// folder opens a recording and its companions, and remembers which they were.
type folder struct {
	dir   string
	files []*os.File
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
		return nil, err
	} else if !info.Mode().IsRegular() {
		return nil, fmt.Errorf("%s is not a file", name)
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	f.files = append(f.files, file)
	return io.NewSectionReader(file, 0, info.Size()), nil
}

func (f *folder) close() {
	for _, file := range f.files {
		_ = file.Close() // it was only read
	}
}

// readError shows a reader's error at the argument that can mend it, or else
// at the one that names the file.
func readError(arg string, path engine.Path, err error) error {
	if _, placed := errors.AsType[*engine.Error](err); placed || err == nil {
		return err
	} else if _, ok := errors.AsType[*recording.NoChannelError](err); ok {
		return data.ChannelError("channels", fmt.Errorf("%s: %w", path, err))
	}
	remedy := "Mend the file, replace it with a good copy, or leave it out with `where`."
	if ask, ok := errors.AsType[*recording.ArgError](err); ok {
		arg, remedy = ask.Arg, ask.Remedy
	} else if _, ok := errors.AsType[*recording.MissingError](err); ok {
		remedy = "Put that file into the same folder."
	}
	return engine.BadArg(arg, "cannot read %s: %v", path, err).Fix("%s", remedy)
}
