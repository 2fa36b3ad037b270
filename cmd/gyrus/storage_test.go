//go:build unix

package main

import (
	"io/fs"
	"maps"
	"path/filepath"
	"strings"
	"testing"
)

func folderSize(dir string) (bytes int64) {
	_ = filepath.Walk(dir, func(_ string, info fs.FileInfo, err error) error {
		if err == nil && !info.IsDir() {
			bytes += info.Size()
		}
		return nil
	})
	return bytes
}

func TestAMultiverseGivesTheSameBytesWithEveryStorage(t *testing.T) {
	const small = "--var multiverse=true --var subjects=2 --var choices={low=[8,14],high=[30],window={a=[0,2],b=[1,3]},components=[2]} "
	var want map[string]string
	for _, c := range []struct {
		flags string
		most  int64
	}{{"--store all -j 1", 1e9}, {"", 1e9}, {"--store none -j 4", 4e6}, {"--store none --memory 1MB", 4e6}, {"--cache-size 8MB -j 3", 8e6}} {
		cache, args := t.TempDir(), strings.Fields(small+c.flags)
		got, _ := runStudy(t, cache, study, args...)
		if want == nil {
			want = got
		}
		again, log := runStudy(t, cache, study, args...)
		if len(got) < 5 || !maps.Equal(got, want) || !maps.Equal(again, want) || !strings.Contains(log, "\n0 ran, ") || folderSize(cache) > c.most {
			t.Errorf("%q gives other bytes, or keeps %d:\n%s", c.flags, folderSize(cache), log)
		}
	}
}

func TestASmallStudyIsKeptWholeUntilACeilingIsSet(t *testing.T) {
	cache := t.TempDir()
	runStudy(t, cache, study)
	if _, log := runStudy(t, cache, study, "--var", "low=9"); strings.Contains(log, "restored") {
		t.Error(log)
	}
	before := folderSize(filepath.Join(cache, "payloads"))
	if text, err := gyrus(cache, "run", study, "--out", t.TempDir(), "--var", "low=10", "--cache-size", "100kB").CombinedOutput(); err == nil ||
		!strings.Contains(string(text), "ceiling of 100 kB is too small") || folderSize(filepath.Join(cache, "payloads")) != before {
		t.Errorf("a ceiling that is too small:\n%s", text)
	}
	files, log := runStudy(t, cache, study, "--cache-size", "6MB")
	if expectUndisturbed(t, study, files); !strings.Contains(log, "\n0 ran, ") || folderSize(cache) > 6e6 {
		t.Errorf("%d of %d bytes are left:\n%s", folderSize(cache), before, log)
	}
	if _, log := runStudy(t, cache, study, "--var", "components=3"); !strings.Contains(log, " restored, ") || strings.Contains(log, "damaged") {
		t.Error(log)
	}
}
