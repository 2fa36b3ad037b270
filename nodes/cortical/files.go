package cortical

import (
	"path/filepath"
	"regexp"
	"strings"

	"github.com/gyrus/gyrus/engine"
)

func unreadable(arg string, path engine.Path, err error, remedy string) error {
	if err == nil {
		return nil
	}
	return engine.BadArg(arg, "cannot use %s: %v", filepath.Base(string(path)), err).Fix("%s", remedy)
}

var leftMark = regexp.MustCompile(`^(.*[^A-Za-z]|)(lh|LH|left|Left|L)([^A-Za-z].*|)$`)

// bothSides adds the name of the right hemisphere's file to that of the left's.
func bothSides(arg string, left engine.Path) ([]string, error) {
	if left == "" {
		return nil, nil
	}
	dir, name := filepath.Split(string(left))
	parts := leftMark.FindStringSubmatch(name)
	if strings.HasPrefix(name, "lh.") { // what follows may speak of a left hand
		parts = []string{name, "", "lh", name[2:]}
	} else if before, after, found := strings.Cut(name, "hemi-L"); found {
		parts = []string{name, before + "hemi-", "L", after}
	} else if parts == nil {
		return nil, engine.BadArg(arg, "the name %s does not say that it is the left hemisphere", name).Fix("Give the file with lh, left or L in its name; the right one is found from it.")
	}
	right := map[string]string{"lh": "rh", "LH": "RH", "left": "right", "Left": "Right", "L": "R"}[parts[2]]
	return []string{string(left), dir + parts[1] + right + parts[3]}, nil
}

func hasSuffix(path engine.Path, suffix string) bool {
	return strings.HasSuffix(strings.TrimSuffix(strings.ToLower(string(path)), ".gz"), suffix)
}

func isFIF(path engine.Path) bool { return hasSuffix(path, ".fif") }
