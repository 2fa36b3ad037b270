package lsp

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hashicorp/hcl/v2"
	"go.lsp.dev/jsonrpc2"
	"go.lsp.dev/protocol"
	"go.lsp.dev/uri"

	"github.com/gyrus/gyrus/cmd/internal/gitmodule"
	"github.com/gyrus/gyrus/dsl"
	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/export"
)

const mostDiagnostics = 100 // of a file

func (s *server) checkAgain() {
	select {
	case s.edited <- struct{}{}:
	default:
	}
}

// checkEdits runs beside the answers, and takes all the edits that were made during a check as one.
func (s *server) checkEdits(ctx context.Context) {
	published := map[string]uri.URI{} // the files that have diagnostics
	for {
		select {
		case <-ctx.Done():
			return
		case <-s.edited:
		}
		opts, documents := s.snapshot()
		found, checked, addresses := map[string][]protocol.Diagnostic{}, map[string]bool{}, maps.Clone(published)
		for _, path := range slices.Sorted(maps.Keys(documents)) {
			own, workflow := opts, workflowOf(opts, path)
			if isVarFile(path) {
				own.VarFiles = []string{path}
			}
			if key := fmt.Sprint(workflow, own.VarFiles); !checked[key] {
				checked[key] = true
				s.check(ctx, own, workflow, path, found)
			}
			addresses[path] = documents[path].uri
		}
		for path := range found {
			addresses[path] = cmp.Or(addresses[path], uri.File(path))
		}
		clear(published)
		for path, address := range addresses {
			if len(found[path]) > 0 {
				published[path] = address
			}
			if params, err := protocol.Marshal(&protocol.PublishDiagnosticsParams{URI: address, Diagnostics: append([]protocol.Diagnostic{}, found[path]...)}); err == nil {
				s.send(ctx, jsonrpc2.NewNotification(protocol.MethodTextDocumentPublishDiagnostics, params))
			}
		}
	}
}

func isVarFile(path string) bool { return strings.HasSuffix(strings.ToLower(path), ".vars.hcl") }

// workflowOf gives a file's folder, unless the file is a workflow by itself. That shows
// in its declaring what a neighbour does. Beside a main.hcl one such name is taken for a slip.
func workflowOf(opts dsl.Options, path string) string {
	dir := filepath.Dir(path)
	files, _ := opts.FilesOf(dir) // a folder that is not there has none
	if isVarFile(path) {
		return dir
	} else if !slices.Contains(files, path) || len(files) == 1 {
		return path
	}
	own, others := map[string]bool{}, map[string]bool{}
	for _, d := range declarationsOf(opts, dir) {
		map[bool]map[string]bool{true: own, false: others}[d.path == path][d.name] = true
	}
	maps.DeleteFunc(own, func(name string, _ bool) bool { return !others[name] })
	if len(own) > 1 || len(own) == 1 && !slices.Contains(files, filepath.Join(dir, "main.hcl")) {
		return path
	}
	return dir
}

// check adds to found what `gyrus check` finds before it opens a recording. A problem without a place goes to the open file.
func (s *server) check(ctx context.Context, opts dsl.Options, path, open string, found map[string][]protocol.Diagnostic) {
	var sources map[string][]byte
	add := func(diag *hcl.Diagnostic) {
		file, item := open, protocol.Diagnostic{Severity: protocol.DiagnosticSeverityError, Source: protocol.NewOptional("gyrus"), Message: protocol.String(strings.TrimSpace(diag.Summary + "\n" + diag.Detail))}
		if at := diag.Subject; at != nil && sources[at.Filename] != nil {
			file, item.Range = at.Filename, rangeOf(string(sources[at.Filename]), at.Start.Byte, at.End.Byte)
		}
		if diag.Severity == hcl.DiagWarning || strings.HasPrefix(diag.Summary, gitmodule.NotFetched) {
			item.Severity = protocol.DiagnosticSeverityWarning
		}
		if len(found[file]) < mostDiagnostics && !slices.ContainsFunc(found[file], func(d protocol.Diagnostic) bool { return d.Range == item.Range && d.Message == item.Message }) {
			found[file] = append(found[file], item)
		}
	}
	defer func() {
		if fault := recover(); fault != nil {
			add(&hcl.Diagnostic{Summary: fmt.Sprintf("a fault in Gyrus keeps this file from being checked: %v", fault)})
		}
	}()
	opts.Fetch = func(url string) (string, error) { return s.findModule(ctx, path, url) }
	workflow, diags := dsl.Load(path, opts)
	graph, outputs, more := workflow.Select(workflow.Everything())
	for _, output := range outputs {
		if err := export.CheckFormat(output.Format, output.From.Types()); err != nil {
			more = append(more, output.Diagnose(err))
		}
	}
	_, problems := engine.Expand(ctx, graph)
	sources = workflow.Sources()
	for _, diag := range slices.Concat(diags, more, workflow.Diagnose(problems)) {
		add(diag)
	}
	types := map[string]engine.Types{}
	for _, node := range workflow.Nodes() {
		for port := range node.Kind.Ports {
			source := engine.Source{Node: node, Port: port}
			types[source.String()] = source.Types()
		}
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(types) > 0 {
		s.types[path] = types
	}
}
