package cli

import (
	"flag"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes"
)

var recordRelease = flag.Bool("record-release", false, "store this version's kinds, arguments, ports, commands and flags in testdata/releases")

// publicNames lists all that a workflow or a script can name, a line for each.
func publicNames() []string {
	a := &app{kinds: nodes.Catalogue()}
	names := commandNames(a.rootCommand())
	for _, kind := range a.kinds {
		names = append(names, "kind "+kind.Name)
		names = append(names, schemaNames(kind.Name, kind.Name, kind.Schema, map[*engine.Schema]bool{})...)
		if kind.Gathers() {
			names = append(names, "argument "+kind.Name+".over")
		}
		for i, port := range kind.Ports {
			if port.Name != "" {
				names = append(names, "port "+kind.Name+"."+port.Name)
			}
			if port.Name != "" && i == 0 {
				names = append(names, "main port "+kind.Name+"."+port.Name)
			}
		}
	}
	return slices.Compact(slices.Sorted(slices.Values(names)))
}

func commandNames(command *cobra.Command) []string {
	path := command.CommandPath()
	names := []string{"command " + path}
	for _, flags := range []*pflag.FlagSet{command.LocalFlags(), command.InheritedFlags()} {
		flags.VisitAll(func(f *pflag.Flag) {
			if names = append(names, "flag "+path+" --"+f.Name); f.Shorthand != "" {
				names = append(names, "flag "+path+" -"+f.Shorthand)
			}
		})
	}
	for _, sub := range command.Commands() {
		names = append(names, commandNames(sub)...)
	}
	return names
}

// schemaNames lists each block's arguments once for its kind, since blocks nest themselves.
func schemaNames(kind, place string, schema *engine.Schema, seen map[*engine.Schema]bool) (names []string) {
	seen[schema] = true
	for _, arg := range schema.Args {
		name := place + "." + arg.Name
		if names = append(names, "argument "+name); !arg.Required {
			names = append(names, "optional "+name)
		}
		for _, choice := range arg.Choices {
			names = append(names, "choice "+name+" = "+choice)
		}
	}
	for _, block := range schema.Blocks {
		for _, option := range block.Options {
			if names = append(names, "block "+place+"."+option.Name); !seen[option.Schema] {
				names = append(names, schemaNames(kind, kind+"."+option.Name, option.Schema, seen)...)
			}
		}
	}
	return names
}

func TestNoReleasedNameHasGone(t *testing.T) {
	current := publicNames()
	if *recordRelease {
		if err := os.WriteFile("testdata/releases/"+Version+".txt", []byte(strings.Join(current, "\n")+"\n"), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	lists, _ := filepath.Glob("testdata/releases/*.txt")
	if len(lists) == 0 {
		t.Fatal("no release is recorded")
	}
	for _, path := range lists {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		for line := range strings.Lines(string(text)) {
			name := strings.TrimSpace(line)
			if _, found := slices.BinarySearch(current, name); !found {
				t.Errorf("%s has the %s, which has gone", path, name)
			}
		}
	}
}
