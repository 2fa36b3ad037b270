package cli

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes"
)

var update = flag.Bool("update", false, "rewrite the node reference")

func referencePage(area string, kinds []*engine.Kind) string {
	var page strings.Builder
	escape := strings.NewReplacer("|", `\|`, "<", "&lt;").Replace
	fmt.Fprintf(&page, "# Nodes: %s\n\n<!-- Generated from the kinds' structs by `go test ./cmd/cli -update`. -->\n", area)
	for _, kind := range kinds {
		if kind.Area != area {
			continue
		}
		fmt.Fprintf(&page, "\n## %s\n\n%s\n", kind.Name, kind.Doc)
		for _, section := range describeKind(kind) {
			fmt.Fprintf(&page, "\n%s\n", strings.TrimSpace("**"+section.title+".** "+section.doc))
			if len(section.rows) > 0 {
				page.WriteString("\n| Name | Type | Default | Meaning |\n|---|---|---|---|\n")
			}
			for _, r := range section.rows {
				fmt.Fprintf(&page, "| `%s` | %s | %s | %s |\n", r.name, escape(r.takes), escape(r.preset), escape(r.doc))
			}
		}
	}
	return page.String()
}

func TestNodeReferenceIsCurrent(t *testing.T) {
	kinds := nodes.Catalogue()
	for _, area := range areasOf(kinds) {
		path, page := filepath.Join("..", "..", "docs", "nodes", area+".md"), referencePage(area, kinds)
		if *update {
			if err := os.WriteFile(path, []byte(page), 0o666); err != nil {
				t.Fatal(err)
			}
		}
		if current, _ := os.ReadFile(path); string(current) != page {
			t.Errorf("%s is out of date; run go test ./cmd/cli -update", path)
		}
	}
}

func TestEveryArgumentIsDescribed(t *testing.T) {
	for _, kind := range nodes.Catalogue() {
		for _, section := range describeKind(kind) {
			for _, r := range section.rows {
				if r.doc == "" && r.name != "input" && section.title != "Results" && !strings.Contains(r.takes, "block") {
					t.Errorf("%s: %s has no doc tag", kind.Name, r.name)
				}
			}
		}
	}
}
