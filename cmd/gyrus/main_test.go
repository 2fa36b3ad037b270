package main

import (
	"bytes"
	"context"
	"encoding/binary"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/gyrus/gyrus/cmd/cli"
	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"gyrus": main, "greedy-gyrus": func() {
		os.Exit(cli.Main(engine.NewKind(engine.Spec{Name: "greedy"}, (*greedy).Run)))
	}})
}

// greedy is a kind that fills 6.4 GB.
type greedy struct{}

func (*greedy) Run(context.Context, *engine.Env) (*data.Array, error) {
	return &data.Array{Data: slices.Repeat([]float32{1}, 1_600_000_000)}, nil
}

func TestScripts(t *testing.T) {
	root, err := filepath.Abs(filepath.Join("..", ".."))
	if err != nil {
		t.Fatal(err)
	}
	testscript.Run(t, testscript.Params{
		Dir: "testdata/script", RequireExplicitExec: true, RequireUniqueNames: true,
		Setup: func(env *testscript.Env) error {
			env.Setenv("GYRUS_CACHE", filepath.Join(env.WorkDir, "cache"))
			env.Setenv("ROOT", root)
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"exits": exits, "edit": edit, "flip": flip, "resave": resave},
	})
}

// exits STATUS ARGS... runs gyrus and expects that exit status.
func exits(ts *testscript.TestScript, _ bool, args []string) {
	if err := ts.Exec("gyrus", args[1:]...); err == nil || err.Error() != "exit status "+args[0] {
		ts.Fatalf("got %v, want exit status %s", err, args[0])
	}
}

// edit FILE OLD NEW replaces text.
func edit(ts *testscript.TestScript, _ bool, args []string) {
	text := ts.ReadFile(args[0])
	if !strings.Contains(text, args[1]) {
		ts.Fatalf("%s has no %q", args[0], args[1])
	}
	ts.Check(os.WriteFile(ts.MkAbs(args[0]), []byte(strings.ReplaceAll(text, args[1], strings.ReplaceAll(args[2], `\n`, "\n"))), 0o666))
}

// flip FILE OFFSET changes one bit, and keeps the file's size and time.
func flip(ts *testscript.TestScript, _ bool, args []string) {
	content, path := []byte(ts.ReadFile(args[0])), ts.MkAbs(args[0])
	info, err := os.Stat(path)
	ts.Check(err)
	offset, err := strconv.Atoi(args[1])
	ts.Check(err)
	content[offset] ^= 1
	ts.Check(os.WriteFile(path, content, 0o666))
	ts.Check(os.Chtimes(path, info.ModTime(), info.ModTime()))
}

// resave FROM TO bom|utf16 copies a file as a Windows editor would save it.
func resave(ts *testscript.TestScript, _ bool, args []string) {
	text := "\ufeff" + strings.ReplaceAll(ts.ReadFile(args[0]), "\n", "\r\n")
	content := bytes.NewBufferString(text)
	if args[2] == "utf16" {
		content.Reset()
		ts.Check(binary.Write(content, binary.LittleEndian, utf16.Encode([]rune(text))))
	}
	ts.Check(os.WriteFile(ts.MkAbs(args[1]), content.Bytes(), 0o666))
}
