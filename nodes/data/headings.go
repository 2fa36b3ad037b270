package data

import (
	"slices"
	"strings"
)

var wordGaps = strings.NewReplacer(" ", "_", "-", "_")

// sameHeading ignores letter case and the mark between words.
func sameHeading(a, b string) bool {
	return strings.EqualFold(wordGaps.Replace(a), wordGaps.Replace(b))
}

// findHeading gives the index of the item that has exactly this name, or else
// of the only one with the same heading, or -1.
func findHeading[T any](items []T, nameOf func(T) string, name string) int {
	if at := slices.IndexFunc(items, func(item T) bool { return nameOf(item) == name }); at >= 0 {
		return at
	}
	alike := func(item T) bool { return sameHeading(nameOf(item), name) }
	at := slices.IndexFunc(items, alike)
	if slices.ContainsFunc(items[at+1:], alike) {
		return -1
	}
	return at
}

func columnName(c Column) string { return c.Name }

func fieldName(f Field) string { return f.Name }
