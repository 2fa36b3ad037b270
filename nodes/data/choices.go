package data

import (
	"slices"

	"github.com/gyrus/gyrus/engine"
)

// Choices names the columns that tell the pipelines of a multiverse apart. If
// the argument "choices" gives none, they are the gathered dimensions, but for
// those that divide the data and those that are used otherwise.
func Choices(given []string, gathered engine.Coords, used ...string) ([]string, error) {
	if len(given) > 0 {
		return given, nil
	}
	var names []string
	for _, coord := range gathered {
		if !slices.Contains(used, coord.Name) && !slices.Contains([]string{"subject", "session", "run", "fold"}, coord.Name) {
			names = append(names, coord.Name)
		}
	}
	if len(names) == 0 {
		return nil, engine.BadArg("choices", "nothing tells the pipelines apart").Fix(`Gather the swept dimensions, as in over = ["subject", "low", "high"], or name the columns in choices.`)
	}
	return names, nil
}
