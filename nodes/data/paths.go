package data

import (
	"errors"
	"strings"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/internal/pattern"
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
