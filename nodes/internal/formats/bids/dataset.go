// Package bids finds the recordings of a BIDS dataset and reads their sidecars.
package bids

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// dimensions pairs each entity with the dimension that it becomes.
var dimensions = [][2]string{
	{"sub", "subject"}, {"ses", "session"}, {"task", "task"}, {"acq", "acquisition"}, {"run", "run"}, {"proc", "processing"}, {"recording", "recording_name"}, {"desc", "description"},
}

var (
	datatypes = []string{"eeg", "meg", "ieeg"}
	// otherDatatypes hold recordings too, but of no EEG or MEG.
	otherDatatypes = []string{"nirs", "emg"}
	// extensions are those of the file or folder to load, where a recording has several.
	extensions = []string{
		".edf", ".bdf", ".gdf", ".vhdr", ".ahdr", ".set", ".fif", ".fif.gz", ".con", ".sqd", ".cnt", ".ds", ".mff", ".xdf", ".xdfz", ".xdf.gz", ".cdt",
	}
	// lesserExtensions are loaded only where there is none of those, the earlier first.
	lesserExtensions  = []string{".raw", ".dap", ".lay", ".eeg", ".mat", ".csv"}
	sidecarExtensions = []string{".json", ".tsv", ".tsv.gz"}
)

// name is a file name such as sub-01_task-rest_eeg.edf.
type name struct {
	entities          map[string]string
	suffix, extension string
}

func parseName(file string) name {
	stem, extension, _ := strings.Cut(file, ".")
	parts := strings.Split(stem, "_")
	n := name{map[string]string{}, strings.ToLower(parts[len(parts)-1]), "." + strings.ToLower(extension)}
	for _, part := range parts[:len(parts)-1] {
		key, value, _ := strings.Cut(part, "-")
		n.entities[strings.ToLower(key)] = value
	}
	return n
}

// Recording is a file of a dataset, with a value for each dimension.
type Recording struct {
	Path   string
	Values []string
}

// mainFiles picks the file or folder to load of each recording. One in a format
// that cannot be read is listed too, so that it is named and not skipped.
func mainFiles(paths []string) (main []string) {
	rank := func(path string) int {
		extension := parseName(filepath.Base(path)).extension
		if slices.Contains(extensions, extension) {
			return 0
		} else if at := slices.Index(lesserExtensions, extension); at >= 0 {
			return 1 + at
		}
		return 1 + len(lesserExtensions)
	}
	byStem := map[string]int{}
	for _, path := range paths {
		n := parseName(filepath.Base(path))
		maxFilter := n.entities["task"] == "" && slices.Contains([]string{"calibration", "crosstalk"}, n.entities["acq"])
		if !slices.Contains(datatypes, n.suffix) || slices.Contains(sidecarExtensions, n.extension) || maxFilter || strings.TrimLeft(n.entities["split"], "0") > "1" {
			continue
		}
		stem, _, _ := strings.Cut(strings.ToLower(filepath.Base(path)), ".")
		stem = filepath.Join(filepath.Dir(path), stem)
		if at, seen := byStem[stem]; !seen || rank(path) == 0 && rank(main[at]) == 0 {
			byStem[stem], main = len(main), append(main, path)
		} else if rank(path) < rank(main[at]) {
			main[at] = path
		}
	}
	return main
}

// Find lists a dataset's recordings and the dimensions that any of them has.
// Where one lacks an entity, its value is "none". Unread lists the other kinds
// of recordings that it holds.
func Find(root string) (names []string, recordings []Recording, unread []string, err error) {
	paths, err := listFiles(root, 0)
	if err != nil {
		return nil, nil, nil, err
	}
	for _, datatype := range otherDatatypes {
		if slices.ContainsFunc(paths, func(path string) bool { return parseName(filepath.Base(path)).suffix == datatype }) {
			unread = append(unread, datatype)
		}
	}
	var found []name
	for _, path := range mainFiles(paths) {
		n := parseName(filepath.Base(path))
		n.entities["datatype"] = n.suffix
		found, recordings = append(found, n), append(recordings, Recording{Path: path})
	}
	if len(found) == 0 && len(unread) > 0 {
		return nil, nil, nil, fmt.Errorf("this is a dataset of %s recordings, which Gyrus does not read", strings.Join(unread, " and "))
	} else if len(found) == 0 {
		return nil, nil, nil, errors.New("the folder is not a BIDS dataset: it has no recording such as sub-01/eeg/sub-01_task-rest_eeg.edf")
	}
	for _, dimension := range append(dimensions[:len(dimensions):len(dimensions)], [2]string{"datatype", "datatype"}) {
		if !slices.ContainsFunc(found, func(n name) bool {
			return n.entities[dimension[0]] != "" && (dimension[0] != "datatype" || n.suffix != found[0].suffix)
		}) {
			continue
		}
		names = append(names, dimension[1])
		for i, n := range found {
			if recordings[i].Values = append(recordings[i].Values, n.entities[dimension[0]]); n.entities[dimension[0]] == "" {
				recordings[i].Values[len(names)-1] = "none"
			}
		}
	}
	seen := map[string]string{}
	for _, r := range recordings {
		key := strings.Join(r.Values, "_")
		if other, twice := seen[key]; twice {
			return nil, nil, nil, fmt.Errorf("%s and %s have the same entities; keep one", other, r.Path)
		}
		seen[key] = r.Path
	}
	return names, recordings, unread, nil
}

// RootOf gives the top folder of the dataset that a recording lies in, going by
// its name and folders, or "" if they are not those of BIDS.
func RootOf(path string) string {
	path, err := filepath.Abs(path)
	own, dir := parseName(filepath.Base(path)), filepath.Dir(path)
	if err != nil || !slices.Contains(datatypes, own.suffix) || !strings.EqualFold(filepath.Base(dir), own.suffix) {
		return ""
	}
	if dir = filepath.Dir(dir); strings.HasPrefix(strings.ToLower(filepath.Base(dir)), "ses-") {
		dir = filepath.Dir(dir)
	}
	if !strings.EqualFold(filepath.Base(dir), "sub-"+own.entities["sub"]) {
		return ""
	}
	return filepath.Dir(dir)
}

// listFiles lists what lies in sub-*/[ses-*/]DATATYPE.
func listFiles(dir string, depth int) (paths []string, err error) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, err
	}
	folders := slices.Concat(datatypes, otherDatatypes)
	inDatatype := depth > 0 && slices.Contains(folders, strings.ToLower(filepath.Base(dir)))
	for _, entry := range entries {
		path, lower := filepath.Join(dir, entry.Name()), strings.ToLower(entry.Name())
		if inDatatype && strings.HasPrefix(lower, "sub-") {
			paths = append(paths, path)
		} else if depth == 0 && strings.HasPrefix(lower, "sub-") || depth == 1 && strings.HasPrefix(lower, "ses-") || depth > 0 && !inDatatype && slices.Contains(folders, lower) {
			if info, err := os.Stat(path); err != nil || !info.IsDir() {
				continue
			}
			below, err := listFiles(path, depth+1)
			if err != nil {
				return nil, err
			}
			paths = append(paths, below...)
		}
	}
	return paths, nil
}
