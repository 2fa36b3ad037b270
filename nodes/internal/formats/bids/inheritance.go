package bids

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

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
