// Package pattern finds the files that match a path with {name} in it.
package pattern

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

var (
	placeholder = regexp.MustCompile(`\{([A-Za-z_][A-Za-z0-9_]*)\}`)
	extension   = regexp.MustCompile(`(\.[A-Za-z0-9]+)+$`)
)

// Match is a path and the text that each {name} stands for in it.
type Match struct {
	Path   string
	Values map[string]string
}

// NoMatchError says how far a pattern could be followed.
type NoMatchError struct {
	// Folder is the deepest one reached, and Wanted what it lacks.
	Folder, Wanted string
	Holds          []string
}

func (e *NoMatchError) Error() string {
	return fmt.Sprintf("%s holds nothing like %q", e.Folder, e.Wanted)
}

// Find returns the names in the pattern, in order, and its matches. A name
// that occurs twice stands for the same text. The letter case of an extension
// is ignored; that of the rest is not, or S{subject} would match "scripts".
func Find(pattern string) (names []string, matches []Match, err error) {
	root, rest := split(pattern)
	matches = []Match{{Path: root, Values: map[string]string{}}}
	for depth, segment := range rest {
		own, expr := compile(segment)
		var next []Match
		for _, parent := range matches {
			found, err := descend(parent, segment, own, expr, depth < len(rest)-1)
			if err != nil {
				return nil, nil, err
			}
			next = append(next, found...)
		}
		if len(next) == 0 {
			return nil, nil, &NoMatchError{matches[0].Path, segment, visibleNames(matches[0].Path)}
		}
		for matches = next; len(own) > 0; own = own[1:] {
			if !slices.Contains(names, own[0]) {
				names = append(names, own[0])
			}
		}
	}
	return names, matches, nil
}

// split sets apart what exists as written, which is no pattern even if it has braces.
func split(pattern string) (root string, rest []string) {
	root = filepath.Clean(pattern)
	for _, err := os.Stat(root); err != nil && filepath.Dir(root) != root; _, err = os.Stat(root) {
		root, rest = filepath.Dir(root), append([]string{filepath.Base(root)}, rest...)
	}
	return root, rest
}

// FirstName gives the first of the names that Find would return, or "".
func FirstName(pattern string) string {
	_, rest := split(pattern)
	return strings.Trim(placeholder.FindString(filepath.Join(rest...)), "{}")
}

func compile(segment string) (names []string, expr *regexp.Regexp) {
	suffix := extension.FindString(segment)
	literals := placeholder.Split(strings.TrimSuffix(segment, suffix), -1)
	for i, literal := range literals {
		literals[i] = regexp.QuoteMeta(strings.ToValidUTF8(literal, "\uFFFD"))
	}
	for _, found := range placeholder.FindAllStringSubmatch(segment, -1) {
		names = append(names, found[1])
	}
	return names, regexp.MustCompile("^" + strings.Join(literals, "(.+?)") + "(?i)" + regexp.QuoteMeta(suffix) + "$")
}

func fill(segment string, values map[string]string) string {
	return placeholder.ReplaceAllStringFunc(segment, func(text string) string {
		if value, ok := values[text[1:len(text)-1]]; ok {
			return value
		}
		return text
	})
}

func descend(parent Match, segment string, names []string, expr *regexp.Regexp, wantFolder bool) (matches []Match, err error) {
	entries, err := os.ReadDir(parent.Path)
	if os.IsPermission(err) {
		return nil, err // skipping it would silently drop a subject
	}
	if known := fill(segment, parent.Values); known != segment {
		segment = known
		names, expr = compile(segment)
	}
	byValues := map[string]int{}
	for _, entry := range entries {
		groups := expr.FindStringSubmatch(entry.Name())
		if groups == nil || entry.Name()[0] == '.' && segment[0] != '.' {
			continue
		}
		match := Match{filepath.Join(parent.Path, entry.Name()), maps.Clone(parent.Values)}
		for i, name := range names {
			match.Values[name] = groups[i+1]
		}
		spelt := fill(segment, match.Values)
		if info, err := os.Stat(match.Path); !strings.EqualFold(spelt, entry.Name()) || wantFolder && err == nil && !info.IsDir() {
			continue
		}
		if at, twin := byValues[spelt]; !twin {
			byValues[spelt], matches = len(matches), append(matches, match)
		} else if spelt == entry.Name() {
			matches[at] = match
		}
	}
	return matches, nil
}

func visibleNames(folder string) (names []string) {
	entries, _ := os.ReadDir(folder) // what cannot be listed holds nothing for us
	for _, entry := range entries {
		if entry.Name()[0] != '.' {
			names = append(names, entry.Name())
		}
	}
	return names
}
