package cache

import (
	"bytes"
	"strings"
	"testing"
)

func TestAnImportReplacesWhatCameOutOtherwise(t *testing.T) {
	theirs, warned := must(Open(t.TempDir(), Options{})), ""
	ours := must(Open(t.TempDir(), Options{Warn: func(text string) { warned += text }}))
	defer theirs.Close()
	defer ours.Close()
	for i := range 3 {
		put(t, theirs, i)
	}
	put(t, ours, 0)
	must(0, ours.Put(keyOf(1), Result{Payloads: []Ref{must(ours.Write([]byte("rounded otherwise")))}}))
	var archive bytes.Buffer
	must(theirs.Export(&archive, []Key{keyOf(0), keyOf(1), keyOf(2)}))
	added, known, err := ours.Import(&archive)
	if err != nil || added != 2 || known != 1 || hits(t, ours.Dir(), Options{}, 3) != 3 || !strings.HasPrefix(warned, "1 of the results") {
		t.Errorf("added %d, knew %d: %v, %q", added, known, err, warned)
	}
}
