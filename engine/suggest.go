package engine

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/agext/levenshtein"
)

// Suggest words a remedy for a name that is not among the known ones.
func Suggest(name string, known []string) string {
	best, least := "", max(2, min(4, len(name)/2+1))
	for _, candidate := range known {
		if distance := levenshtein.Distance(strings.ToLower(name), strings.ToLower(candidate), nil); distance < least {
			best, least = candidate, distance
		}
	}
	switch {
	case best != "":
		return fmt.Sprintf("Did you mean %q?", best)
	case len(known) == 0:
		return "There are none to choose from."
	}
	return "Choose from " + QuoteAll(known) + "."
}

// suggestChoice always lists the choices, since a near spelling may be another
// method altogether: eLORETA is not sLORETA.
func suggestChoice(text string, choices []string) string {
	remedy, all := Suggest(text, choices), "Choose from "+QuoteAll(choices)+"."
	if remedy == all {
		return all
	}
	return remedy + " " + all
}

// QuoteAll lists names for a message, cutting a long list short.
func QuoteAll(names []string) string {
	const most = 24
	quoted := slices.Clone(names[:min(len(names), most)])
	for i, name := range quoted {
		quoted[i] = strconv.Quote(name)
	}
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(quoted, ", "), len(names)-most)
	}
	return strings.Join(quoted, ", ")
}
