//go:build unix

package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gyrus/gyrus/nodes/nodetest"
)

func followGuide(t *testing.T, blocks []string) {
	if _, err := exec.LookPath("git"); err != nil {
		t.Skip("the guide needs git")
	}
	dir := t.TempDir()
	if err := os.Symlink(nodetest.Shared(t, "data/eegmmidb"), filepath.Join(dir, "recordings")); err != nil {
		t.Fatal(err)
	}
	shell := exec.Command("sh", "-exc", strings.Join(blocks, ""))
	shell.Dir, shell.Env = dir, append(os.Environ(), "GYRUS_CACHE="+filepath.Join(dir, "cache"),
		"GIT_AUTHOR_NAME=test", "GIT_AUTHOR_EMAIL=test@example.org", "GIT_COMMITTER_NAME=test", "GIT_COMMITTER_EMAIL=test@example.org")
	log, err := shell.CombinedOutput()
	if err != nil || !strings.Contains(string(log), "high changed 30 -> 13") || !strings.Contains(string(log), "\n0 ran") {
		t.Errorf("%v\n%s", err, log)
	}
}

func TestTheGuideWorks(t *testing.T) {
	followGuide(t, slices.DeleteFunc(codeBlocks(t, "docs/guide.md", "sh"), func(block string) bool { return strings.Contains(block, "slurm") }))
}

func TestTheGuideWorksOnSlurm(t *testing.T) {
	needSlurm(t)
	followGuide(t, codeBlocks(t, "docs/guide.md", "sh"))
}
