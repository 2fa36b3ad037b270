// Package nodetest runs workflows inside a test, to check kinds and studies.
package nodetest

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/hashicorp/hcl/v2"

	"github.com/gyrus/gyrus/cache"
	"github.com/gyrus/gyrus/dsl"
	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/testkit"
	"github.com/gyrus/gyrus/nodes/source"
)

// Unavailable skips a test that lacks a tool, or fails it in CI.
func Unavailable(t testing.TB, why string) { testkit.Unavailable(t, why) }

// Shared returns a path among the public recordings, or skips the test.
func Shared(t testing.TB, path string) string { return testkit.Shared(t, path) }

// Setup says what to run.
type Setup struct {
	// Text is a workflow; without it, Path names one.
	Text, Path string
	// Vars are NAME=VALUE. Without Targets, the outputs are run, or all nodes
	// if there is none.
	Vars, Targets []string
	// Given supplies the values of nodes written as: given "x" { name = "x" }.
	Given map[string]any
	// Kinds are added to the catalogue.
	Kinds []*engine.Kind
	// Cache is a folder to share between runs; by default a new one.
	Cache string
	Jobs  int
	Store engine.Store
}

// Run is a finished run.
type Run struct {
	*engine.Outcome
	t testing.TB
}

// Must runs a workflow, after all the checks of `gyrus check`, and fails the
// test if anything is wrong.
func Must(t testing.TB, setup Setup) *Run {
	t.Helper()
	run, messages := Try(t, setup)
	if messages != "" {
		t.Fatal(messages)
	}
	return run
}

// Fails expects a workflow's errors to contain each of some texts.
func Fails(t testing.TB, setup Setup, want ...string) {
	t.Helper()
	_, messages := Try(t, setup)
	for _, text := range want {
		if !strings.Contains(messages, text) || strings.Contains(messages, "internal error") {
			t.Errorf("want an error with %q, got:\n%s", text, messages)
		}
	}
}

// Try returns the errors as a user would see them. The run is nil if the
// checks found any.
func Try(t testing.TB, setup Setup) (run *Run, messages string) {
	t.Helper()
	if setup.Text != "" {
		setup.Path = filepath.Join(t.TempDir(), "main.hcl")
		if err := os.WriteFile(setup.Path, []byte(setup.Text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	kinds := append(append(nodes.Catalogue(), setup.Kinds...), givenKind(setup.Given))
	workflow, diags := dsl.Load(setup.Path, dsl.Options{Kinds: kinds, Vars: setup.Vars, ReadTable: source.ReadRows})
	graph, _, more := workflow.Select(setup.Targets)
	layout, problems := engine.Expand(t.Context(), graph)
	diags = diags.Extend(more).Extend(workflow.Diagnose(append(problems, layout.Preview(t.Context())...)))
	if !diags.HasErrors() {
		if setup.Cache == "" {
			setup.Cache = t.TempDir()
		}
		store, err := cache.Open(setup.Cache, cache.Options{NoIndex: true})
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { _ = store.Close() })
		run = &Run{layout.Run(t.Context(), engine.Options{Cache: store, Jobs: setup.Jobs, Store: setup.Store, AllowExec: true}), t}
		if diags = nil; !run.Excused() {
			diags = workflow.Diagnose(run.Failures())
		}
	}
	return run, render(workflow, diags)
}

func render(workflow *dsl.Workflow, diags hcl.Diagnostics) string {
	var text strings.Builder
	workflow.Print(&text, diags, false)
	return text.String()
}

type given struct {
	Name string `arg:"name"`
}

func givenKind(values map[string]any) *engine.Kind {
	return engine.NewKind(engine.Spec{Name: "given"}, func(g *given, _ context.Context, _ *engine.Env) (any, error) {
		if values[g.Name] == nil {
			return nil, fmt.Errorf("nothing called %q was given", g.Name)
		}
		return values[g.Name], nil
	})
}

func (r *Run) find(name string) engine.Source {
	r.t.Helper()
	for _, node := range r.Nodes() {
		for port := range node.Kind.Ports {
			if source := (engine.Source{Node: node, Port: port}); source.String() == name {
				return source
			}
		}
	}
	r.t.Fatalf("the run has no %s", name)
	return engine.Source{}
}

// Values returns the results of KIND.name or KIND.name.port, which stay valid
// until the test ends.
func Values[T any](r *Run, name string) (members engine.Gathered[T]) {
	r.t.Helper()
	source := r.find(name)
	for _, result := range r.Results(source.Node) {
		if !result.Gives(source.Port) {
			continue
		}
		loaded, failed, release := make(chan any), make(chan error, 1), make(chan struct{})
		go func() {
			failed <- r.Use(r.t.Context(), result, source.Port, func(value any) error { loaded <- value; <-release; return nil })
		}()
		select {
		case value := <-loaded:
			members = append(members, engine.Member[T]{Coords: result.Coords, Value: value.(T)})
			r.t.Cleanup(func() {
				close(release)
				if err := <-failed; err != nil {
					r.t.Error(err)
				}
			})
		case err := <-failed:
			r.t.Fatal(err)
		}
	}
	return members
}

// Value returns the first of Values.
func Value[T any](r *Run, name string) T { return Values[T](r, name)[0].Value }

// Table stacks the results as an output would.
func (r *Run) Table(name string) *data.Table { return data.Stack(Values[data.Tabular](r, name)) }

// Column returns a column of Table.
func (r *Run) Column(name, column string) *data.Column {
	r.t.Helper()
	found, err := r.Table(name).Find("", column)
	if err != nil {
		r.t.Fatal(err)
	}
	return found
}

// Notes joins the notes of a node's instances, each as "topic: text".
func (r *Run) Notes(name string) (notes string) {
	for _, inst := range r.Instances(r.find(name).Node) {
		for _, note := range inst.Notes {
			notes += note.Topic + ": " + note.Text + "\n"
		}
	}
	return notes
}

// Ran counts the instances of a node that were not in the cache.
func (r *Run) Ran(name string) (count int) {
	for _, inst := range r.Instances(r.find(name).Node) {
		if inst.Status == engine.Ran {
			count++
		}
	}
	return count
}
