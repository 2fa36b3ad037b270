package engine

import (
	"fmt"
	"slices"
	"strings"
)

// SuggestKind words a remedy for a name that is no kind, nor one of some other
// known names. What the name means counts before how it is spelt.
func SuggestKind(name string, kinds []*Kind, others ...string) string {
	word := strings.ToLower(name)
	var known, meant []string
	for _, kind := range kinds {
		if known = append(known, kind.Name); slices.Contains(kind.Synonyms, word) {
			meant = append(meant, fmt.Sprintf("%q", kind.Name))
		}
	}
	if meant == nil && !slices.Contains(known, word) {
		for _, kind := range kinds {
			if how := kind.offers(word); how != "" {
				meant = append(meant, fmt.Sprintf("%q with %s", kind.Name, how))
			}
		}
	}
	if meant == nil {
		return Suggest(name, append(slices.Sorted(slices.Values(known)), others...))
	}
	return "Did you mean " + strings.Join(meant[:min(len(meant), 3)], ", or ") + "?"
}

// offers words the block or the choice of that name, if the kind has one.
func (k *Kind) offers(word string) string {
	if block, _ := k.Block(word); block != nil {
		return "the block " + word
	}
	for _, arg := range k.Args {
		if slices.Contains(arg.Choices, word) {
			return fmt.Sprintf("%s = %q", arg.Name, word)
		}
	}
	return ""
}
