package data

import (
	"errors"
	"strings"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/internal/files/pattern"
)

// ExpandPath gives an instance for each file that matches the argument path,
// with a dimension for each {name} in it.
func ExpandPath(path engine.Path, set func(args any, path engine.Path)) (expansions []engine.Expansion, err error) {
	if path == "" {
		return nil, engine.BadArg("path", "the path is empty, or depends on a dimension that it would have to give").Fix("Write {name} in the path, not each.name.")
	}
	names, matches, err := pattern.Find(string(path))
	if none, ok := errors.AsType[*pattern.NoMatchError](err); ok {
		holds := "nothing"
		if len(none.Holds) > 0 {
			holds = engine.QuoteAll(none.Holds)
		}
		advice := "Check the path"
		if strings.ContainsAny(none.Wanted, "*?") {
			advice = "Write {name} in place of a wildcard, and it becomes a dimension"
		} else if none.Wanted == "~" {
			advice = "Spell the home folder out, or pass the path with --var"
		}
		return nil, engine.BadArg("path", "no file matches %s", path).Fix("%s: %v. It holds %s.", advice, err, holds)
	}
	for _, match := range matches {
		expansion := engine.Expansion{Apply: func(args any) { set(args, engine.Path(match.Path)) }}
		for _, name := range names {
			expansion.Coords = append(expansion.Coords, engine.Coord{Name: name, Value: match.Values[name]})
		}
		expansions = append(expansions, expansion)
	}
	return expansions, engine.Within("path", err)
}

// FillPath replaces each {name} in a companion's path with the value that the
// argument path has found for it.
func FillPath(path engine.Path, found engine.Coords) engine.Path {
	for _, coord := range found {
		path = engine.Path(strings.ReplaceAll(string(path), "{"+coord.Name+"}", coord.Value))
	}
	return path
}

// CheckPlainPath is an error at arg if a path that adds no dimension holds a
// {name}. A kind whose dimensions come from its inputs takes such paths, so
// that a subject whose file is missing fails, and is not left out.
func CheckPlainPath(arg string, paths ...engine.Path) error {
	for _, path := range paths {
		if name := pattern.FirstName(string(path)); name != "" {
			return engine.BadArg(arg, "{%s} adds no dimension here, since this node has those of its inputs", name).Fix("Write ${each.%s}.", name)
		}
	}
	return nil
}
