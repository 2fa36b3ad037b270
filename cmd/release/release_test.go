//go:build linux

package main

import (
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/gyrus/gyrus/workflows"
)

var full = flag.Bool("release", false, "build a release, install it both ways, and run every study at its default size")

func run(t *testing.T, dir string, env []string, args ...string) string {
	t.Helper()
	command := exec.Command(args[0], args[1:]...)
	command.Dir, command.Env = dir, append(os.Environ(), env...)
	text, err := command.CombinedOutput()
	if err != nil {
		t.Fatalf("%v: %v\n%s", args, err, text[max(0, len(text)-3000):])
	}
	return string(text)
}

func TestBothWaysToInstallRunEveryStudy(t *testing.T) {
	if !*full {
		t.Skip("this takes minutes; pass -release, as .ci/run does")
	}
	root, _ := filepath.Abs(filepath.Join("..", ".."))
	dist, installed := t.TempDir(), t.TempDir()
	run(t, root, nil, "go", "run", "./cmd/release", "-out", dist, "linux/"+runtime.GOARCH)
	run(t, dist, nil, "sh", "-ec", "sha256sum --check SHA256SUMS; tar xf *.tar.gz --strip-components=1")

	// git turns the module's address into this repository. The checksums of its
	// dependencies come through the usual proxy; with none, Go would ask their database itself.
	const module = "github.com/gyrus/gyrus"
	commit := strings.TrimSpace(run(t, root, nil, "git", "rev-parse", "HEAD"))
	run(t, installed, []string{
		"GOBIN=" + installed, "GOPRIVATE=" + module, "GIT_ALLOW_PROTOCOL=file",
		"GIT_CONFIG_COUNT=1", "GIT_CONFIG_KEY_0=url.file://" + root + ".insteadOf", "GIT_CONFIG_VALUE_0=https://" + module,
	}, "go", "install", module+"/cmd/gyrus@"+commit)

	// The second binary finds the first one's results, which also shows that their keys agree.
	env := []string{"GYRUS_CACHE=" + t.TempDir()}
	for i, dir := range []string{dist, installed} {
		for _, study := range workflows.Names() {
			empty, gyrus := t.TempDir(), filepath.Join(dir, "gyrus")
			run(t, empty, env, gyrus, "init", study)
			_, summary, _ := strings.Cut(run(t, empty, env, gyrus, "run", study), " ran, ")
			if _, err := os.Stat(filepath.Join(empty, "results", "report.html")); err != nil || !strings.Contains(summary, " 0 failed, 0 skipped") {
				t.Errorf("%s: %v\n%s", study, err, summary)
			} else if i == 0 {
				t.Log(study, strings.SplitN(summary, "\n", 2)[0])
			}
		}
	}
}
