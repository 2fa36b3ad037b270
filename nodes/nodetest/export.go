package nodetest

import (
	"os"
	"path/filepath"
	"strings"

	"github.com/gyrus/gyrus/cache"
	"github.com/gyrus/gyrus/nodes/export"
)

// Export writes a node's results as files for load to read, in a format that
// has one file for each. Every {dimension} in the path becomes its value.
func (r *Run) Export(name, format, path string) {
	r.t.Helper()
	must := func(err error) {
		if err != nil {
			r.t.Fatal(err)
		}
	}
	store, err := cache.Open(r.t.TempDir(), cache.Options{NoIndex: true})
	must(err)
	defer store.Close()
	dir, source := r.t.TempDir(), r.find(name)
	folder, err := export.Open(dir, store)
	must(err)
	written, err := folder.Write(r.t.Context(), r.Outcome, export.Request{Name: "exported", Format: format, From: source})
	must(err)
	for i, result := range r.Results(source.Node) {
		own := path
		for _, coord := range result.Coords {
			own = strings.ReplaceAll(own, "{"+coord.Name+"}", coord.Value)
		}
		must(os.MkdirAll(filepath.Dir(own), 0o777))
		must(os.Rename(filepath.Join(dir, written.Files[i].Path), own))
	}
}
