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
	datatypes  = []string{"eeg", "meg", "ieeg"}
	extensions = []string{".edf", ".bdf", ".gdf", ".vhdr", ".set", ".fif", ".fif.gz", ".con", ".sqd", ".cnt"}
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

// Find lists a dataset's recordings and the dimensions that any of them has.
// Where one lacks an entity, its value is "none".
func Find(root string) (names []string, recordings []Recording, err error) {
	paths, err := listFiles(root, 0)
	if err != nil {
		return nil, nil, err
	}
	var found []name
	for _, path := range paths {
		n := parseName(filepath.Base(path))
		if !slices.Contains(datatypes, n.suffix) || n.entities["task"] == "" && n.entities["acq"] != "" || strings.TrimLeft(n.entities["split"], "0") > "1" {
			continue // also MaxFilter's calibration files, and later parts
		} else if slices.Contains([]string{".ds", ".mefd", ".nwb", ".kdf"}, n.extension) {
			return nil, nil, fmt.Errorf("the format of %s is not supported", path)
		} else if slices.Contains(extensions, n.extension) {
			n.entities["datatype"] = n.suffix
			found, recordings = append(found, n), append(recordings, Recording{Path: path})
		}
	}
	if len(found) == 0 {
		return nil, nil, errors.New("the folder is not a BIDS dataset: it has no recording such as sub-01/eeg/sub-01_task-rest_eeg.edf")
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
			return nil, nil, fmt.Errorf("%s and %s have the same entities; keep one", other, r.Path)
		}
		seen[key] = r.Path
	}
	return names, recordings, nil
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
	inDatatype := depth > 0 && slices.Contains(datatypes, strings.ToLower(filepath.Base(dir)))
	for _, entry := range entries {
		path, lower := filepath.Join(dir, entry.Name()), strings.ToLower(entry.Name())
		if inDatatype && strings.HasPrefix(lower, "sub-") {
			paths = append(paths, path)
		} else if depth == 0 && strings.HasPrefix(lower, "sub-") || depth == 1 && strings.HasPrefix(lower, "ses-") || depth > 0 && !inDatatype && slices.Contains(datatypes, lower) {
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

// Sidecars are the files that describe one recording; those it lacks are empty.
type Sidecars struct {
	Events, Channels, Electrodes string
	// Settings and Coordinates are JSON files, of which the later override the earlier.
	Settings, Coordinates []string
}

// Paths lists the files.
func (s Sidecars) Paths() []string {
	return slices.DeleteFunc(slices.Concat([]string{s.Events, s.Channels, s.Electrodes}, s.Settings, s.Coordinates), func(path string) bool { return path == "" })
}

// FindSidecars applies the inheritance principle: a file describes a recording
// if it lies in its folder or above, and has no entity that the recording lacks.
func FindSidecars(root, path string) (s Sidecars, err error) {
	own := parseName(filepath.Base(path))
	var candidates []string // from the most general to the most specific
	root, rootErr := filepath.Abs(root)
	if path, err = filepath.Abs(path); err != nil || rootErr != nil {
		return s, errors.Join(err, rootErr)
	}
	for dir := filepath.Dir(path); ; dir = filepath.Dir(dir) {
		entries, err := os.ReadDir(dir)
		if err != nil {
			return s, err
		}
		var here []string
		for _, entry := range entries {
			if !entry.IsDir() && describes(parseName(entry.Name()), own) {
				here = append(here, filepath.Join(dir, entry.Name()))
			}
		}
		slices.SortStableFunc(here, func(a, b string) int { return specificity(a) - specificity(b) })
		if candidates = append(here, candidates...); dir == root || dir == filepath.Dir(dir) {
			break
		}
	}
	last := func(paths []string) string { return append([]string{""}, paths...)[len(paths)] }
	ofKind := func(suffix, extension string, space ...string) []string {
		return slices.DeleteFunc(slices.Clone(candidates), func(path string) bool {
			n := parseName(filepath.Base(path))
			return n.suffix != suffix || n.extension != extension || space != nil && n.entities["space"] != "" && n.entities["space"] != space[0]
		})
	}
	s = Sidecars{Events: last(ofKind("events", ".tsv")), Channels: last(ofKind("channels", ".tsv")), Electrodes: last(ofKind("electrodes", ".tsv")), Settings: ofKind(own.suffix, ".json")}
	if s.Electrodes != "" {
		s.Coordinates = ofKind("coordsystem", ".json", parseName(filepath.Base(s.Electrodes)).entities["space"])
	}
	return s, nil
}

func describes(sidecar, recording name) bool {
	for key, value := range sidecar.entities {
		if key != "space" && recording.entities[key] != value {
			return false
		}
	}
	return true
}

// specificity counts entities, and prefers positions on the head itself.
func specificity(path string) int {
	entities := parseName(filepath.Base(path)).entities
	if space, ok := entities["space"]; ok && !strings.EqualFold(space, "CapTrak") {
		return 2*len(entities) - 3
	} else if ok {
		return 2*len(entities) - 1
	}
	return 2 * len(entities)
}
