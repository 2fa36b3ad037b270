package source

import (
	"cmp"
	"context"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/formats/bids"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

// extras lists the arguments that name further files.
func (l *load) extras() []*engine.Path {
	return []*engine.Path{&l.Sensors, &l.EventsFile, &l.Mrk, &l.Elp, &l.Hsp}
}

func (l *load) Expand(context.Context) (expansions []engine.Expansion, err error) {
	if l.Path == "" {
		return []engine.Expansion{{}}, nil // it has an input
	}
	matches, err := data.ExpandPath(l.Path, func(args any, path engine.Path) { args.(*load).Path = path })
	for _, match := range matches {
		var found load
		match.Apply(&found)
		names, recordings, root := []string(nil), []bids.Recording{{Path: string(found.Path)}}, bids.RootOf(string(found.Path))
		var unread []string
		if info, err := os.Stat(string(found.Path)); err == nil && info.IsDir() && !isRecordingFolder(string(found.Path)) {
			root = string(found.Path)
			if names, recordings, unread, err = bids.Find(root); err != nil {
				return nil, engine.BadArg("path", "cannot read %s: %v", root, err).Fix("Name a dataset's top folder, or files, as in \"%s/{subject}.edf\".", root)
			}
		}
		if root == "" && l.Sidecars != nil && *l.Sidecars {
			return nil, engine.BadArg("sidecars", "%s does not lie in a BIDS dataset", found.Path).Fix("Its path must end like sub-01/eeg/sub-01_task-rest_eeg.edf.")
		}
		for _, r := range recordings {
			coords := slices.Clone(match.Coords)
			for i, name := range names {
				coords = append(coords, engine.Coord{Name: name, Value: r.Values[i]})
			}
			expansions = append(expansions, engine.Expansion{Coords: coords, Apply: func(args any) {
				args.(*load).narrow(r.Path, root, coords)
				args.(*load).Unread = strings.Join(unread, ", ")
			}})
		}
	}
	return expansions, err
}

// narrow makes the arguments those of one recording.
func (l *load) narrow(path, root string, coords engine.Coords) {
	l.Path, l.root, l.InDataset = engine.Path(path), root, root != "" && len(coords) > 0
	if l.Sidecars != nil {
		l.InDataset = *l.Sidecars
	} else if root != "" && !l.InDataset {
		unread, _ := bids.FindSidecars(root, path) // what cannot be listed is not missed
		l.PassedOver = len(unread.Paths()) > 0
	}
	if isRecordingFolder(path) {
		l.Members, l.unlisted = membersOf(path)
	}
	for _, extra := range l.extras() {
		*extra = data.FillPath(*extra, coords)
	}
}

func (l *load) findSidecars() (bids.Sidecars, error) {
	if !l.InDataset {
		return bids.Sidecars{}, nil
	}
	return bids.FindSidecars(l.root, string(l.Path))
}

func (l *load) recordingFiles() []string {
	if l.Path == "" {
		return nil
	} else if isRecordingFolder(string(l.Path)) {
		var paths []string
		for _, member := range l.Members {
			paths = append(paths, filepath.Join(string(l.Path), member))
		}
		return paths
	}
	return withCompanions(string(l.Path), recording.Options{Encoding: l.Encoding})
}

// Files lists all that the result depends on.
func (l *load) Files() ([]string, error) {
	paths := l.recordingFiles()
	for _, extra := range l.extras() {
		if *extra != "" {
			paths = append(paths, string(*extra))
		}
	}
	if path := l.arraySidecar(); path != "" {
		paths = append(paths, path)
	}
	sidecars, err := l.findSidecars()
	paths = append(paths, sidecars.Paths()...)
	for _, path := range paths {
		err = cmp.Or(err, recording.CheckLink(path))
	}
	return paths, readError("path", l.Path, cmp.Or(l.unlisted, err))
}
