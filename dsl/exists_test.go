package dsl

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"
)

func TestExistsSeesOnlyWhatAModuleMayRead(t *testing.T) {
	study, fetched := t.TempDir(), t.TempDir()
	private := filepath.Join(study, "main.hcl")
	if err := os.WriteFile(private, []byte(`module "m" { source = "https://example.org/m.git" }
output "o" { value = module.m.answer == 0 ? null : null }`), 0o666); err != nil {
		t.Fatal(err)
	}
	for path, want := range map[string]bool{"main.hcl": true, ".": true, "absent": false, private: false} {
		// The index is an error unless the answer is true.
		text := fmt.Appendf(nil, "output \"answer\" { value = [0][exists(%q) ? 0 : 1] }\n", path)
		if err := os.WriteFile(filepath.Join(fetched, "main.hcl"), text, 0o666); err != nil {
			t.Fatal(err)
		}
		if _, diags := Load(study, Options{Fetch: func(string) (string, error) { return fetched, nil }}); diags.HasErrors() == want {
			t.Errorf("%s: %v", path, diags)
		}
	}
}
