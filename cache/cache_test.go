package cache

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func keyOf(i int) Key { return Key(Sum([]byte{byte(i)})) }

// Even results are small enough for the journal, odd ones are files.
func contentOf(i int) []byte { return bytes.Repeat([]byte{byte(i)}, 100+i%2*20_000) }

func put(t *testing.T, c *Cache, i int) {
	t.Helper()
	if err := c.Put(keyOf(i), Result{Meta: []byte{byte(i)}, Payloads: []Ref{must(c.Write(contentOf(i)))}}); err != nil {
		t.Error(err)
	}
}

func fill(t *testing.T, dir string, opts Options, from, to int) {
	t.Helper()
	c := must(Open(dir, opts))
	for i := from; i < to; i++ {
		put(t, c, i)
	}
	if err := c.Close(); err != nil {
		t.Error(err)
	}
}

// hits counts the readable results and fails on any that reads wrongly.
func hits(t *testing.T, dir string, opts Options, n int) (count int) {
	t.Helper()
	c := must(Open(dir, opts))
	defer c.Close()
	for i := range n {
		result, ok := c.Get(keyOf(i))
		if !ok {
			continue
		}
		payload, err := c.Read(result.Payloads[0])
		if errors.Is(err, ErrDamaged) {
			continue
		}
		if err != nil || !bytes.Equal(payload.Bytes, contentOf(i)) || result.Meta[0] != byte(i) {
			t.Fatalf("result %d is wrong (%v)", i, err)
		}
		payload.Close()
		count++
	}
	return count
}

func TestIndexAndJournalsEachHoldEverything(t *testing.T) {
	for _, lost := range []string{indexDir, journalDir} {
		dir := t.TempDir()
		for i := range 20 {
			fill(t, dir, Options{}, i, i+1)
		}
		if err := os.RemoveAll(filepath.Join(dir, lost)); err != nil {
			t.Fatal(err)
		}
		for range 2 {
			if got := hits(t, dir, Options{}, 20); got != 20 {
				t.Errorf("without %s: %d of 20 results", lost, got)
			}
		}
	}
}

func TestFlippedBitsCostAtMostOneResult(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for round := range 30 {
		dir, part := t.TempDir(), []string{indexDir, journalDir, payloadDir}[round%3]
		fill(t, dir, Options{}, 0, 10)
		var files []string
		_ = filepath.WalkDir(filepath.Join(dir, part), func(path string, entry fs.DirEntry, _ error) error {
			if !entry.IsDir() && must(entry.Info()).Size() > 0 {
				files = append(files, path)
			}
			return nil
		})
		path := files[random.IntN(len(files))]
		content := must(os.ReadFile(path))
		content[random.IntN(len(content))] ^= 1 << random.IntN(8)
		if err := os.WriteFile(path, content, 0o666); err != nil {
			t.Fatal(err)
		}
		want := map[string]int{indexDir: 10, journalDir: 9, payloadDir: 9}[part]
		if got := hits(t, dir, Options{NoIndex: part == journalDir}, 10); got != want {
			t.Errorf("flip in %s: %d results, want %d", path, got, want)
		}
	}
}

func TestUsersShareACacheWithCollect(t *testing.T) {
	dir := t.TempDir()
	var wg sync.WaitGroup
	for user := range 8 {
		wg.Go(func() { fill(t, dir, Options{}, user*5, user*5+10) })
		wg.Go(func() {
			if _, _, err := Collect(dir, Limits{}, Options{}); err != nil {
				t.Error(err)
			}
		})
	}
	wg.Wait()
	if got := hits(t, dir, Options{}, 45); got != 45 {
		t.Errorf("%d of 45 results", got)
	}
}

func TestCollectKeepsWhatWasUsedLast(t *testing.T) {
	dir := t.TempDir()
	onDay := func(day int) Options {
		return Options{Now: func() time.Time { return time.Now().AddDate(0, 0, day) }}
	}
	fill(t, dir, onDay(0), 0, 6)
	hits(t, dir, onDay(10), 4)
	hits(t, dir, onDay(11), 2)
	kept, removed, err := Collect(dir, Limits{OlderThan: new(5 * 24 * time.Hour)}, onDay(12))
	if err != nil || kept.Results != 4 || removed.Results != 2 {
		t.Fatalf("by age: kept %v, removed %v, %v", kept, removed, err)
	}
	if _, _, err := Collect(dir, Limits{MaxSize: new(int64(25_000))}, onDay(12)); err != nil {
		t.Fatal(err)
	}
	if usage := must(Info(dir, Options{})); usage.Results != 2 || hits(t, dir, Options{}, 2) != 2 {
		t.Errorf("by size: %v", usage)
	}
}

func TestVerifyRemovesAnAlteredPayload(t *testing.T) {
	dir := t.TempDir()
	fill(t, dir, Options{}, 0, 4)
	path := (&Cache{dir: dir}).payloadPath(Sum(contentOf(1)))
	if err := os.WriteFile(path, contentOf(3), 0o666); err != nil {
		t.Fatal(err)
	}
	if damage := must(Verify(dir, Options{})); damage != (Damage{Checked: 4, Results: 1}) {
		t.Errorf("found %+v", damage)
	}
	if _, err := os.Stat(path); err == nil {
		t.Error("the altered payload is still there")
	}
}

func TestHashFileSeesAnEditThatKeepsSizeAndTime(t *testing.T) {
	c := must(Open(t.TempDir(), Options{Now: func() time.Time { return time.Now().Add(time.Minute) }}))
	defer c.Close()
	path := filepath.Join(t.TempDir(), "recording")
	for _, content := range []string{"aaaa", "aaab"} {
		time.Sleep(20 * time.Millisecond) // past the file system's clock tick
		if err := errors.Join(os.WriteFile(path, []byte(content), 0o666), os.Chtimes(path, time.Unix(9, 0), time.Unix(9, 0))); err != nil {
			t.Fatal(err)
		}
		for range 2 {
			if must(c.HashFile(path)).Hash != Sum([]byte(content)) {
				t.Errorf("wrong hash for %q", content)
			}
		}
	}
}

func TestNewerFormatIsRefusedAndUntouched(t *testing.T) {
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "FORMAT"), fmt.Appendf(nil, "gyrus cache %d\n", formatVersion+1), 0o666); err != nil {
		t.Fatal(err)
	}
	if _, err := Open(dir, Options{}); err == nil || !strings.Contains(err.Error(), "upgrade Gyrus") {
		t.Errorf("got %v", err)
	}
	if entries := must(os.ReadDir(dir)); len(entries) != 1 {
		t.Errorf("the folder now holds %v", entries)
	}
}
