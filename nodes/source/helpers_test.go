package source_test

import (
	"fmt"
	"io"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gyrus/gyrus/nodes/internal/formats/matfile"
	"github.com/gyrus/gyrus/nodes/internal/formats/ndarray"
	"github.com/gyrus/gyrus/nodes/internal/formats/specimen"

	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/nodetest"
)

// load reads a file with more arguments, and gives the warnings too.
func load[T any](t *testing.T, path, args string) (T, string) {
	t.Helper()
	run := nodetest.Must(t, loading(path, args))
	return nodetest.Value[T](run, "load.it"), run.Notes("load.it")
}

func loading(path, args string) nodetest.Setup {
	return nodetest.Setup{Text: fmt.Sprintf("load \"it\" {\npath = %q\n%s\n}", path, args)}
}

func equal[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func contains(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("want %q in:\n%s", part, text)
		}
	}
}

// writeFolder writes files into a new folder of that name, and gives its path.
func writeFolder(t *testing.T, name string, files specimen.Folder) string {
	dir := filepath.Join(t.TempDir(), name)
	for name, content := range files {
		writeIn(t, dir, name, string(content))
	}
	return dir
}

// trialsOf prints the start, and each trial's label and columns.
func trialsOf(e *data.Epochs) string {
	text := fmt.Sprintf("%.6g:", e.Axes[1].Values[0])
	for _, trial := range e.Trials {
		text += fmt.Sprint(" ", trial.Label, trial.Columns)
	}
	return text
}

func channelsOf(info *data.Info) string {
	var text []string
	for _, c := range info.Channels {
		text = append(text, c.Name+":"+c.Type+map[bool]string{true: ":bad"}[c.Bad])
	}
	return strings.Join(text, " ")
}

// writeVariables writes a MATLAB file.
func writeVariables(t *testing.T, name string, variables *ndarray.Array) string {
	return write(t, name, rendered(t, func(out io.Writer) error { return matfile.Write(out, variables) }))
}
