package cache

import (
	"bytes"
	"os"
	"path/filepath"
	"strconv"
	"testing"
)

// A large new index and its updates take different ways into Badger, and the newest
// record must win whichever wrote it.
func TestTheIndexKeepsTheNewestRecordThroughLargeAndSmallUpdates(t *testing.T) {
	const large, small, size = 5000, 10, 1000
	dir := t.TempDir()
	key := func(i int) Key { return Key(Sum([]byte(strconv.Itoa(i)))) }
	newest := map[int]byte{}
	for round, count := range []int{large + 1, small, large, small - 1} {
		c := must(Open(dir, Options{}))
		for i := range count {
			newest[i] = byte(round)
			if err := c.Put(key(i), Result{Meta: bytes.Repeat([]byte{newest[i]}, size)}); err != nil {
				t.Fatal(err)
			}
		}
		if err := c.Close(); err != nil {
			t.Fatal(err)
		}
		if _, err := os.Stat(filepath.Join(dir, indexDir, sealName)); err != nil {
			t.Fatal(err)
		}
		c = must(Open(dir, Options{}))
		if len(c.recent.byID) > 0 {
			t.Errorf("round %d: %d records were read from the journals, and not from the index", round, len(c.recent.byID))
		}
		for i, want := range newest {
			if got, ok := c.Peek(key(i)); !ok || len(got.Meta) != size || got.Meta[0] != want {
				t.Fatalf("round %d: result %d is not that of round %d", round, i, want)
			}
		}
		if err := c.Close(); err != nil {
			t.Fatal(err)
		}
	}
}
