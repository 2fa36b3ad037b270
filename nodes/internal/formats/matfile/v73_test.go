package matfile

import (
	"slices"
	"testing"

	"github.com/gyrus/gyrus/nodes/internal/formats/ndarray"
)

func TestNumPyStringsAreCutAtTheirWidth(t *testing.T) {
	for _, c := range []struct {
		dtype, stored string
		rows          int
		want          []string
	}{
		{"str96", "a/1b\x00\x00é/3", 1, []string{"a/1", "b", "é/3"}},
		{"bytes16", "abc\x00", 1, []string{"ab", "c"}},
		{"str64", "acbd", 2, []string{"ab", "cd"}},
		{"str64", "acbdegfh", 2, []string{"ab", "cd", "ef", "gh"}},
		{"str128", "abcd", 1, []string{"abcd"}},
		{"str96", "abcd", 1, []string{"abcd"}},
		{"", "abcd", 1, []string{"abcd"}},
	} {
		units := []rune(c.stored)
		a := &ndarray.Array{Shape: []int{c.rows, len(units) / c.rows}, ColumnMajor: true}
		if setTexts(a, units, numpyWidth(c.dtype)); !slices.Equal(a.Text, c.want) || a.Len() != len(c.want) {
			t.Errorf("%q as %s gives %q of shape %v", c.stored, c.dtype, a.Text, a.Shape)
		}
	}
}
