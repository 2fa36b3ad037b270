package dsl

import (
	"os"
	"path/filepath"
	"slices"

	"github.com/gyrus/gyrus/engine"
)

// FilesOf is Files without variable files, and with the Unsaved ones that are not on disk yet.
func (o Options) FilesOf(path string) ([]string, error) {
	if _, unsaved := o.Unsaved[path]; unsaved {
		return []string{path}, nil
	}
	files, err := Files(path, false)
	for file := range o.Unsaved {
		if filepath.Dir(file) == path && isWorkflowFile(filepath.Base(file), false) && !slices.Contains(files, file) {
			files = append(files, file)
			slices.Sort(files)
		}
	}
	return files, err
}

// Read gives a file's text as Load would see it.
func (o Options) Read(path string) (text []byte, guessed bool, err error) {
	if text, unsaved := o.Unsaved[path]; unsaved && len(text) <= maxFileSize {
		return text, false, nil
	} else if unsaved {
		return nil, false, noTextFile(path)
	}
	return readSource(path)
}

func (o Options) isFile(path string) bool {
	_, unsaved := o.Unsaved[path]
	info, err := os.Stat(path)
	return unsaved || err == nil && !info.IsDir()
}

// Nodes lists all nodes, needed or not. There are none after a syntax error.
func (w *Workflow) Nodes() []*engine.Node {
	if !w.parsed {
		return nil
	}
	return w.allNodes()
}

// MetaArguments lists the arguments that a kind's nodes take beside the kind's own.
func MetaArguments(kind *engine.Kind) []string { return metaArguments(kind) }
