package nodes_test

import (
	"os/exec"
	"strings"
	"testing"
)

func TestImportsPointOneWay(t *testing.T) {
	const module = "github.com/gyrus/gyrus/"
	forbidden := map[string][]string{
		"cache":          {"engine", "dsl", "nodes", "cmd"},
		"engine":         {"dsl", "nodes", "cmd", "github.com/hashicorp", "github.com/zclconf"},
		"dsl":            {"nodes", "cmd"},
		"nodes":          {"dsl", "cmd"},
		"nodes/internal": {"engine", "cache", "nodes/data"},
	}
	listing, err := exec.Command("go", "list", "-f", `{{.ImportPath}} {{join .Imports " "}}`, module+"...").Output()
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(strings.ReplaceAll(string(listing), module, "")) {
		importer, imports, _ := strings.Cut(strings.TrimSpace(line), " ")
		for layer, targets := range forbidden {
			for _, target := range targets {
				if strings.HasPrefix(importer, layer) && importer != "nodes/nodetest" && strings.Contains(" "+imports, " "+target) {
					t.Errorf("%s imports %s", importer, target)
				}
			}
		}
	}
}
