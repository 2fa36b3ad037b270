package cache

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"
)

func plant(t *testing.T, dir string, names ...string) {
	t.Helper()
	for _, name := range names {
		path := filepath.Join(dir, name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, []byte("mine"), 0o666)); err != nil {
			t.Fatal(err)
		}
	}
}

func listAll(dir string) (names []string) {
	_ = fs.WalkDir(os.DirFS(dir), ".", func(name string, _ fs.DirEntry, _ error) error {
		names = append(names, name)
		return nil
	})
	return names
}

func TestAFolderOfOtherFilesIsRefusedAndUntouched(t *testing.T) {
	for _, name := range []string{"main.hcl", ".git/HEAD", "FORMAT", "index", "modules/clean/main.hcl", "incoming/S001.edf", "journals/lab.journal"} {
		dir := t.TempDir()
		plant(t, dir, name, ".DS_Store")
		before := listAll(dir)
		_, openErr := Open(dir, Options{})
		_, _, collectErr := Collect(dir, Limits{}, Options{})
		for _, err := range []error{openErr, collectErr, Claim(dir)} {
			if err == nil || !strings.Contains(err.Error(), "is not a Gyrus cache") {
				t.Errorf("%s: %v", name, err)
			}
		}
		if after := listAll(dir); !slices.Equal(before, after) {
			t.Errorf("%s: the folder now holds %v", name, after)
		}
	}
}

func TestManyCanBeFirstInAFolderThatHoldsOnlyLitter(t *testing.T) {
	for range 10 {
		dir := t.TempDir()
		plant(t, dir, "lost+found/#12", ".DS_Store", ".gitkeep", "Thumbs.db")
		var wg sync.WaitGroup
		for i := range 8 {
			wg.Go(func() { fill(t, dir, Options{NoIndex: true}, i, i+1) })
		}
		if wg.Wait(); hits(t, dir, Options{NoIndex: true}, 8) != 8 {
			t.Fatal("results were lost")
		}
	}
}

func TestACacheOutlivesItsMarker(t *testing.T) {
	dir := t.TempDir()
	fill(t, dir, Options{}, 0, 4)
	marker := filepath.Join(dir, markerName)
	for i, damage := range []func() error{
		func() error { return os.Remove(marker) },
		func() error { return os.Truncate(marker, 0) },
		func() error { return os.WriteFile(marker, make([]byte, 14), 0o666) },
	} {
		if err := damage(); err != nil {
			t.Fatal(err)
		}
		if hits(t, dir, Options{}, 4) != 4 || string(must(os.ReadFile(marker))) != "gyrus cache 1\n" {
			t.Errorf("damage %d was not mended", i)
		}
	}
}

func TestCollectSparesWhatACacheDidNotWrite(t *testing.T) {
	dir, hash := t.TempDir(), Sum(nil).String()
	fill(t, dir, Options{}, 0, 4)
	mine := []string{
		"notes.txt", "journals/lab.journal", "incoming/draft.tmp", "incoming/folder.tmp/a", "index/1.mem", "index/2024MANIFEST", "index/.sst",
		"payloads/mine/" + hash, "payloads/00/" + hash, "payloads/" + hash[:2] + "/" + hash + "/a", "unfinished/thesis/a", "unfinished/" + hash,
	}
	plant(t, dir, mine...)
	later := Options{Now: func() time.Time { return time.Now().AddDate(1, 0, 0) }}
	if kept, removed, err := Collect(dir, Limits{MaxSize: new(int64(0))}, later); err != nil || kept.Results != 0 || removed.Results != 4 {
		t.Fatal(kept, removed, err)
	}
	for _, name := range mine {
		if _, err := os.Stat(filepath.Join(dir, name)); err != nil {
			t.Error(err)
		}
	}
	if _, err := os.Stat((&Cache{dir: dir}).payloadPath(Sum(contentOf(1)))); err == nil || hits(t, dir, Options{}, 4) != 0 {
		t.Error("its own files are still there")
	}
}
