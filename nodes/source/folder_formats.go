package source

import (
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gyrus/gyrus/nodes/internal/formats/ctf"
	"github.com/gyrus/gyrus/nodes/internal/formats/egi"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

// topFiles lists what lies directly in a folder, or nothing if the path is none.
func topFiles(path string) (names []string) {
	entries, _ := os.ReadDir(path) // whoever reads it meets any error again
	for _, entry := range entries {
		if entry.Name()[0] != '.' {
			names = append(names, entry.Name())
		}
	}
	return names
}

// isCalled goes by the extension of a folder that is no dataset, so that what it lacks can be named.
func isCalled(path string, names []string, extension string) bool {
	return len(names) > 0 && strings.EqualFold(filepath.Ext(path), extension) && !slices.Contains(names, "dataset_description.json")
}

func isCTF(path string, names []string) bool {
	return ctf.Holds(names) || isCalled(path, names, ".ds")
}

func isMFF(path string, names []string) bool {
	return egi.HoldsMFF(names) || isCalled(path, names, ".mff")
}

// isRecordingFolder tells a folder that is one recording from a dataset and from a file.
func isRecordingFolder(path string) bool {
	names := topFiles(path)
	return isCTF(path, names) || isMFF(path, names) || foreignFolder(path, names) != nil
}

// membersOf lists all files in and below a folder, but the hidden ones that systems leave there.
func membersOf(dir string) (members []string, err error) {
	err = fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		switch hidden := name != "." && strings.HasPrefix(path.Base(name), "."); {
		case err != nil:
			return err
		case hidden && entry.IsDir():
			return fs.SkipDir
		case !hidden:
			// A link that leads nowhere is listed, so that it is named, unless no reader looks there.
			if info, err := os.Stat(filepath.Join(dir, name)); err == nil && info.Mode().IsRegular() || err != nil && !strings.Contains(name, "/") {
				members = append(members, name)
			}
		}
		return nil
	})
	return members, err
}

func (q *request) readFolder(path string) (rec *recording.Recording, err error) {
	within, names := &folder{dir: path}, topFiles(path)
	defer within.close()
	q.Name, q.Open, q.Members = filepath.Base(path), within.open, names
	switch {
	case isCTF(path, names):
		q.format = "CTF"
		return ctf.Read(q.Options)
	case isMFF(path, names):
		q.format = formatMFF
		return egi.ReadMFF(q.category, q.Options)
	}
	return nil, foreignFolder(path, names)
}
