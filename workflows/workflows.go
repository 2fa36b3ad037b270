// Package workflows embeds the studies for `gyrus init`.
package workflows

import (
	"embed"
	"io/fs"
)

//go:embed */*.hcl */*/*.hcl */README.md
var studies embed.FS

// Names lists the studies.
func Names() (names []string) {
	entries, _ := studies.ReadDir(".") // embedded files cannot fail to read
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	return names
}

// Files returns the folder of one of the Names.
func Files(name string) fs.FS {
	files, _ := fs.Sub(studies, name) // it fails only on a malformed name
	return files
}
