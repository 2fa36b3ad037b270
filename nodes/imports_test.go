package nodes_test

import (
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"
	"testing"
)

const module = "github.com/gyrus/gyrus/"

// forbiddenImports lists what no package in or below a folder may import.
var forbiddenImports = map[string][]string{
	"cache":          {"engine", "dsl", "nodes", "workflows", "cmd", "github.com/hashicorp", "github.com/zclconf"},
	"engine":         {"dsl", "nodes", "workflows", "cmd", "github.com/hashicorp", "github.com/zclconf"},
	"dsl":            {"nodes", "workflows", "cmd"},
	"nodes":          {"dsl", "cmd"},
	"nodes/internal": {"engine", "cache", "nodes/data"},
	"workflows":      {"cache", "engine", "dsl", "nodes", "cmd"},
	"cmd":            {},
}

// forbiddenEverywhere is cgo, and what only tests may use.
var forbiddenEverywhere = []string{"C", "nodes/nodetest", "nodes/internal/testkit", "nodes/internal/formats/formattest"}

func within(name, folder string) bool { return strings.HasPrefix(name+"/", folder+"/") }

func mayImport(importer, imported string) bool {
	if importer == "nodes/nodetest" || importer == "nodes/internal/formats/formattest" && imported == "nodes/internal/testkit" { // helpers of tests
		return imported != "C"
	}
	if imported == "engine/memory" { // it brings nothing with it
		return !within(importer, "cache")
	}
	holdsIt := func(folder string) bool { return within(imported, folder) }
	for layer, targets := range forbiddenImports {
		if within(importer, layer) && slices.ContainsFunc(targets, holdsIt) {
			return false
		}
	}
	// A kind's package would bring the engine with it.
	if within(importer, "nodes/internal") && holdsIt("nodes") && !holdsIt("nodes/internal") {
		return false
	}
	return !slices.ContainsFunc(forbiddenEverywhere, holdsIt)
}

// The files are read one by one, so that those of other systems count too.
func TestImportsPointOneWay(t *testing.T) {
	seen := map[string]bool{}
	err := fs.WalkDir(os.DirFS(".."), ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		} else if entry.IsDir() && (entry.Name() == "testdata" || name != "." && entry.Name()[0] == '.') {
			return fs.SkipDir
		} else if path.Ext(name) != ".go" || strings.HasSuffix(name, "_test.go") {
			return nil
		}
		top, _, _ := strings.Cut(name, "/")
		if seen[top] = true; forbiddenImports[top] == nil {
			t.Errorf("%s lies in none of the layers", name)
		}
		file, err := parser.ParseFile(token.NewFileSet(), "../"+name, nil, parser.ImportsOnly)
		if err != nil {
			return err
		}
		for _, spec := range file.Imports {
			if imported := strings.TrimPrefix(strings.Trim(spec.Path.Value, `"`), module); !mayImport(path.Dir(name), imported) {
				t.Errorf("%s imports %s", name, imported)
			}
		}
		return nil
	})
	if err != nil || !seen["cache"] {
		t.Fatalf("read %v: %v", seen, err)
	}
}
