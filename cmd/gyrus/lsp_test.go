package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gyrus/gyrus/nodes/nodetest"
)

func TestNeovimGetsHelp(t *testing.T) {
	if _, err := exec.LookPath("nvim"); err != nil {
		nodetest.Unavailable(t, "this test needs Neovim")
	}
	dir := t.TempDir()
	script, err := os.ReadFile("testdata/neovim.lua")
	if err != nil {
		t.Fatal(err)
	}
	writeFile(t, filepath.Join(dir, "test.lua"), string(script))
	writeFile(t, filepath.Join(dir, "init.lua"), codeBlocks(t, "docs/editors.md", "lua")[0])
	writeFile(t, filepath.Join(dir, "main.hcl"), `simulate "s" {}`+"\n")
	editor := exec.CommandContext(t.Context(), "nvim", "--headless", "--clean", "-n", "-c", "luafile test.lua")
	editor.Dir, editor.Env = dir, append(os.Environ(), "XDG_CACHE_HOME="+dir, "XDG_STATE_HOME="+dir, "XDG_DATA_HOME="+dir)
	text, err := editor.CombinedOutput()
	// Neovim counts bytes, so column 13 shows that both sides agree on UTF-16.
	for _, want := range []string{"completion simulate.s\n", "hover **filter**", `diagnostic 2:13 filter has no argument "hihg"`} {
		if err != nil || !strings.Contains(string(text), want) {
			t.Fatalf("want %q, got %v:\n%s", want, err, text)
		}
	}
}
