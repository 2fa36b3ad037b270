package source_test

import (
	"fmt"
	"strings"
	"testing"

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
