//go:build linux

package main

import (
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

// smallDisk mounts a file system of its own, since permissions do not bind root.
func smallDisk(t *testing.T, size string) (dir string, remount func(flags uintptr, size string)) {
	dir = t.TempDir()
	if err := syscall.Mount("tmpfs", dir, "tmpfs", 0, "size="+size); err != nil {
		t.Skip("this test needs the right to mount:", err)
	}
	t.Cleanup(func() { _ = syscall.Unmount(dir, syscall.MNT_DETACH) })
	return dir, func(flags uintptr, size string) {
		if err := syscall.Mount("tmpfs", dir, "tmpfs", syscall.MS_REMOUNT|flags, "size="+size); err != nil {
			t.Fatal(err)
		}
	}
}

func expectRefusal(t *testing.T, cache, out string, want string, args ...string) (log string) {
	t.Helper()
	command := gyrus(cache, append([]string{"run", study, "--out", out}, args...)...)
	text, _ := command.CombinedOutput()
	if log = string(text); command.ProcessState.ExitCode() != 1 || !strings.Contains(log, want) || strings.Count(log, "Error:") > 3 || strings.Contains(log, "goroutine") {
		t.Errorf("exit status %d, want 1 and %q:\n%s", command.ProcessState.ExitCode(), want, log)
	}
	return log
}

func TestAFullOrReadOnlyCacheLosesNothing(t *testing.T) {
	cache, remount := smallDisk(t, "15m")
	before := expectRefusal(t, cache, t.TempDir(), "no space left on device; make room")
	remount(0, "1g")
	files, log := runStudy(t, cache, study)
	expectUndisturbed(t, study, files)
	for line := range strings.Lines(before) {
		if words := strings.Fields(line); len(words) > 1 && words[0] == "ran" && strings.Contains(log, "ran "+words[1]+" ") {
			t.Errorf("%s was lost", words[1])
		}
	}

	remount(syscall.MS_RDONLY, "1g")
	if files, log = runStudy(t, cache, study); !strings.Contains(log, "\n0 ran") {
		t.Errorf("a read-only cache does not serve:\n%s", log)
	}
	expectUndisturbed(t, study, files)
	expectRefusal(t, cache, t.TempDir(), "read-only file system", "--var", "components=2")
}

func TestAFullOrReadOnlyOutputFolderKeepsItsFiles(t *testing.T) {
	cache := t.TempDir()
	out, remount := smallDisk(t, "1m")
	if text, err := gyrus(cache, "run", study, "--out", out).CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	before, _ := os.ReadFile(filepath.Join(out, "accuracy.csv"))
	_ = os.WriteFile(filepath.Join(out, "filler"), make([]byte, 1<<20), 0o666) // it fails once the disk is full
	expectRefusal(t, cache, out, "cannot write to the output folder", "--var", "components=2")
	remount(syscall.MS_RDONLY, "1m")
	expectRefusal(t, cache, out, "read-only file system", "--var", "components=2")
	if after, _ := os.ReadFile(filepath.Join(out, "accuracy.csv")); len(after) == 0 || string(after) != string(before) {
		t.Errorf("accuracy.csv is now:\n%s", after)
	}
}

func TestFlippedBitsNeverReachAResult(t *testing.T) {
	cache, random := t.TempDir(), rand.New(rand.NewPCG(4, 4))
	runStudy(t, cache, study, "--target", "split.folds")
	// Every file is hit, and the next run has to read what is left of them.
	_ = filepath.WalkDir(cache, func(path string, entry fs.DirEntry, _ error) error {
		if content, err := os.ReadFile(path); err == nil && len(content) > 0 && entry.Name() != "FORMAT" {
			for range 1 + len(content)/20_000 {
				content[random.IntN(len(content))] ^= 1 << random.IntN(8)
			}
			return os.WriteFile(path, content, 0o666)
		}
		return nil
	})
	files, log := runStudy(t, cache, study)
	if expectUndisturbed(t, study, files); !strings.Contains(log, "damaged") {
		t.Error(log)
	}
}
