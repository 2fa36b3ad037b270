package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/gyrus/gyrus/nodes/nodetest"
)

// codeBlocks returns a page's code blocks in a language.
func codeBlocks(t *testing.T, page, language string) (blocks []string) {
	t.Helper()
	text, err := os.ReadFile(filepath.Join("..", "..", page))
	if err != nil {
		t.Fatal(err)
	}
	for _, match := range regexp.MustCompile("(?s)```"+language+"\n(.*?)```").FindAllStringSubmatch(string(text), -1) {
		blocks = append(blocks, match[1])
	}
	return blocks
}

func TestDocumentedWorkflowsDecodeRealEEG(t *testing.T) {
	example := codeBlocks(t, "README.md", "hcl")[0]
	preparation, _, _ := strings.Cut(example, `split "folds"`)
	for _, text := range []string{example, preparation + codeBlocks(t, "docs/leakage.md", "hcl")[0]} {
		run := nodetest.Must(t, nodetest.Setup{Text: text, Vars: []string{"data=" + nodetest.Shared(t, "data/eegmmidb")}})
		if p := run.Column("evaluate.score", "p_value").Numbers[0]; p > 0.01 {
			t.Errorf("p = %g for:\n%s", p, text)
		}
	}
}

func TestALabCanAddAKindInOneFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "main.go")
	if err := os.WriteFile(path, []byte(codeBlocks(t, "docs/adding-a-kind.md", "go")[0]), 0o666); err != nil {
		t.Fatal(err)
	}
	if text, err := exec.Command("go", "run", path, "nodes", "clip").CombinedOutput(); err != nil || !strings.Contains(string(text), "Largest size of a sample") {
		t.Errorf("%v\n%s", err, text)
	}
}
