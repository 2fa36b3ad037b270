package dsl

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestAFetchedModuleReadsOnlyItsOwnFolderAndWhatItIsGiven(t *testing.T) {
	study, fetched := t.TempDir(), t.TempDir()
	write := func(path, text string) {
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, []byte(text), 0o666)); err != nil {
			t.Fatal(err)
		}
	}
	private := filepath.Join(study, "private.csv")
	for _, path := range []string{private, filepath.Join(study, "sheets", "given.csv"), filepath.Join(fetched, "own.csv")} {
		write(path, "any")
	}
	if err := os.Symlink(private, filepath.Join(fetched, "link.csv")); err != nil {
		t.Fatal(err)
	}
	write(filepath.Join(study, "main.hcl"), "module \"m\" {\nsource = \"https://example.org/m.git\"\nsheets = \"sheets\"\nseparator = \"/\"\n}\noutput \"o\" { value = module.m.rows == null ? null : null }\n")
	for path, allowed := range map[string]bool{
		`"own.csv"`: true, `"${var.sheets}/given.csv"`: true,
		`"${var.sheets}/../private.csv"`: false, `"link.csv"`: false, fmt.Sprintf("%q", private): false, `var.preset`: false,
	} {
		write(filepath.Join(fetched, "main.hcl"), fmt.Sprintf("variable \"sheets\" { type = path }\nvariable \"separator\" {}\nvariable \"preset\" {\ntype = path\ndefault = %q\n}\noutput \"rows\" { value = read_table(%s, \"id\") }\n", private, path))
		workflow, diags := Load(study, Options{Fetch: func(string) (string, error) { return fetched, nil },
			ReadTable: func([]byte, string, map[string]string) (map[string]map[string]any, error) { return nil, nil }})
		if refused := strings.Contains(diags.Error(), "may read only its own folder"); refused == allowed || (len(workflow.Tables()) == 1) != allowed {
			t.Errorf("%s: read %d files, with %v", path, len(workflow.Tables()), diags)
		}
	}
}
