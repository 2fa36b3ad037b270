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

func TestTheDocumentedNetworkIsSavedAndUsed(t *testing.T) {
	preparation, _, _ := strings.Cut(codeBlocks(t, "README.md", "hcl")[0], `split "folds"`)
	blocks, dir := codeBlocks(t, "docs/networks.md", "hcl"), t.TempDir()
	network := strings.NewReplacer("standardize.folds", "standardize.all", "= 100", "= 1").Replace(blocks[0])
	for _, text := range []string{
		preparation + `standardize "all" { input = concat.subject }` + "\n" + network + blocks[1],
		strings.Replace(preparation, `"06", "10", "14"`, `"04"`, 1) + blocks[2] + `output "new" { value = predict.new }`,
	} {
		if err := os.WriteFile(filepath.Join(dir, "main.hcl"), []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
		recordings, _ := filepath.Abs(nodetest.Shared(t, "data/eegmmidb"))
		run := exec.Command("gyrus", "run", "--cache", "cache", "--var", "data="+recordings)
		run.Dir = dir
		if log, err := run.CombinedOutput(); err != nil {
			t.Fatalf("%v\n%s", err, log)
		}
	}
	if table, err := os.ReadFile(filepath.Join(dir, "results", "new.csv")); err != nil || strings.Count(string(table), "\n") != 16 {
		t.Errorf("want 15 predictions, got %v\n%s", err, table)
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

func TestTheDocumentedMultiverseRuns(t *testing.T) {
	run := nodetest.Must(t, nodetest.Setup{Text: strings.Replace(strings.Join(codeBlocks(t, "docs/varying.md", "hcl"), ""), "subjects = 4", "subjects = 2", 1)})
	if options := run.Column("marginal_effects.choices", "option").Text; strings.Join(options, " ") != "false true 1 8 14 12 30 2 4" {
		t.Errorf("the options are %q", options)
	}
}
