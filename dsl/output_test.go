package dsl

import (
	"context"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gyrus/gyrus/engine"
)

// printer has a block of its own with the name that outputs have.
type printer struct {
	Output []struct {
		Lines int `arg:"lines"`
	} `block:"output"`
}

func TestAnOutputInsideANodeWritesThatNode(t *testing.T) {
	dir := t.TempDir()
	main, part := filepath.Join(dir, "main.hcl"), filepath.Join(dir, "part.hcl")
	workflow, diags := Load(main, Options{
		Kinds: []*engine.Kind{stepKind(), engine.NewKind(engine.Spec{Name: "printer"}, func(*printer, context.Context, *engine.Env) (*thing, error) { return nil, io.EOF })},
		Unsaved: map[string][]byte{
			part: []byte("step \"hidden\" {\noutput \"result\" {}\n}"),
			main: []byte(`
				step "a" {
				  output "first" { description = "Size ${1 + 1}." }
				  inner { mode = "a" }
				  output "second" { format = "CSV" }
				  output "off" { value = null }
				}
				step "unused" {}
				printer "p" {
				  output { lines = 2 }
				}
				module "part" { source = "./part.hcl" }
				output "third" { value = module.part.result }`),
		},
	})
	graph, outputs, more := workflow.Select(nil)
	if diags = diags.Extend(more); len(diags) > 0 {
		t.Fatal(diags)
	}
	var got []string
	for _, output := range outputs {
		got = append(got, fmt.Sprintf("%s %s %q %q", output.Name, output.From.Node.Name, output.Description, output.Format))
	}
	want := []string{`first step.a "Size 2." ""`, `second step.a "" "csv"`, `third module.part.step.hidden "" ""`}
	if !slices.Equal(got, want) || len(graph.Needed()) != 2 {
		t.Errorf("got %q from %d nodes", got, len(graph.Needed()))
	}
}

func TestMistakesInAnOutputInsideANodeAreNamed(t *testing.T) {
	for body, want := range map[string]string{
		`output {}`:                           `this output block needs one name`,
		`output = "result"`:                   `write output "my_name" { }`,
		`ouptut "x" {}`:                       `Did you mean "output"`,
		`output "x" { title = "T" }`:          `output has no argument "title"`,
		`output "x" { description = each.n }`: `each cannot be used here`,
		`output "taken" {}`:                   `output.taken is declared twice`,
		`output "Taken" {}`:                   `differ only in case`,
		`output "run" {}`:                     `taken by run.json`,
		"inner {\noutput \"x\" {}\n}":         `move it out of this block`,
	} {
		got := check(t, "step \"a\" {\nsweep = { n = [1] }\n"+body+"\n}\noutput \"taken\" { value = step.a }")
		if !strings.Contains(got, want) || !strings.Contains(got, "main.hcl line") {
			t.Errorf("%s\nwant %q in:\n%s", body, want, got)
		}
	}
}

func TestATargetThatGivesNothingSaysWhy(t *testing.T) {
	for text, want := range map[string]string{
		"step \"a\" {\noutput \"x\" { value = false ? step.a : null }\n}": "--target x: this output's value is null",
		"setp \"a\" {\noutput \"x\" {}\n}":                                `there is no kind of node called "setp"`,
		"step \"a\" {\noutput \"y\" {}\n}":                                "--target x: there is no such node",
	} {
		main := filepath.Join(t.TempDir(), "main.hcl")
		workflow, diags := Load(main, Options{Kinds: []*engine.Kind{stepKind()}, Unsaved: map[string][]byte{main: []byte(text)}})
		_, _, more := workflow.Select([]string{"x"})
		if diags = diags.Extend(more); len(diags) != 1 || diags[0].Summary != want {
			t.Errorf("%s\nwant only %q, got %v", text, want, diags)
		}
	}
}
