package lsp

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"go.lsp.dev/protocol"
	"go.lsp.dev/uri"

	"github.com/gyrus/gyrus/dsl"
	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes"
	"github.com/gyrus/gyrus/nodes/source"
)

// editor talks to a server about one file.
type editor struct {
	t        *testing.T
	in       io.Writer
	messages chan map[string]json.RawMessage
	uri      uri.URI
}

func newEditor(t *testing.T, path string) *editor {
	fromEditor, toServer := io.Pipe()
	fromServer, toEditor := io.Pipe()
	e, ended := &editor{t, toServer, make(chan map[string]json.RawMessage, 100), uri.File(path)}, make(chan error)
	go func() {
		ended <- Serve(context.Background(), fromEditor, toEditor, dsl.Options{Kinds: nodes.Catalogue(), Version: "0.1.0"},
			func(context.Context, string, string) (string, error) { return "", errors.New("no module") })
	}()
	go func() {
		frames := bufio.NewReader(fromServer)
		for frame, err := readFrame(frames); err == nil; frame, err = readFrame(frames) {
			var message map[string]json.RawMessage
			_ = json.Unmarshal(frame, &message)
			e.messages <- message
		}
	}()
	t.Cleanup(func() {
		if err := errors.Join(toServer.Close(), <-ended, fromServer.Close()); err != nil {
			t.Error(err)
		}
	})
	return e
}

func (e *editor) write(body string) {
	_, _ = fmt.Fprintf(e.in, "Content-Length: %d\r\n\r\n%s", len(body), body)
}

// await gives the next reply, or the next diagnostics of the file.
func (e *editor) await(reply bool) string {
	for {
		select {
		case message := <-e.messages:
			if reply && message["method"] == nil {
				return string(message["result"]) + string(message["error"])
			} else if !reply && strings.Contains(string(message["params"]), e.uri.String()) {
				return string(message["params"])
			}
		case <-time.After(time.Minute):
			e.t.Fatal("the server is silent")
		}
	}
}

func (e *editor) open(text string) (diagnostics string) {
	quoted, _ := json.Marshal(text)
	e.write(fmt.Sprintf(`{"jsonrpc":"2.0","method":"textDocument/didOpen","params":{"textDocument":{"uri":%q,"languageId":"hcl","version":1,"text":%s}}}`, e.uri, quoted))
	return e.await(false)
}

func (e *editor) ask(method string, line, character int) string {
	e.write(fmt.Sprintf(`{"jsonrpc":"2.0","id":1,"method":"textDocument/%s","params":{"textDocument":{"uri":%q},"position":{"line":%d,"character":%d},"options":{"tabSize":2,"insertSpaces":true}}}`, method, e.uri, line, character))
	return e.await(true)
}

func expect(t *testing.T, what, got string, wants ...string) {
	t.Helper()
	for _, want := range wants {
		if unwanted, not := strings.CutPrefix(want, "!"); strings.Contains(got, unwanted) == not {
			t.Errorf("%s: want %s in %.1500s", what, want, got)
		}
	}
}

const neighbour = `variable "data" {
  type        = path
  description = "The folder."
}
locals {
  bands = {
    alpha = 8
  }
}
load "raw" { path = "${var.data}/{subject}.edf" }
epoch "trials" {
  input  = load.raw
  events = { a = "a" }
  from   = 0
  to     = 1
}
train "lda" {
  input = epoch.trials
  lda {}
}
module "part" {
  source = "./part"
  input  = load.raw
}
`

const part = `variable "input" { type = node }
filter "band" {
  input = var.input
  low   = 1
}
output "clean" { value = filter.band }
filter "wide" {
  input = var.input
  low   = 1
  output "wide" { description = "Above 1 Hz." }
  order = 2
}
`

func study(t *testing.T) string {
	dir := t.TempDir()
	if err := errors.Join(os.Mkdir(filepath.Join(dir, "part"), 0o777), os.WriteFile(filepath.Join(dir, "part", "main.hcl"), []byte(part), 0o666),
		os.WriteFile(filepath.Join(dir, "main.hcl"), []byte(neighbour), 0o666)); err != nil {
		t.Fatal(err)
	}
	return dir
}

func TestHelpWhileTyping(t *testing.T) {
	e := newEditor(t, filepath.Join(study(t), "unsaved.hcl"))
	expect(t, "a sound file", e.open(""), `"diagnostics":[]`)
	for _, c := range []struct {
		method, text string
		wants        []string
	}{
		{"completion", "fi|", []string{`"label":"filter"`, `"label":"output"`, `!"label":"low"`}},
		{"completion", "filter \"f\" {\n  |", []string{`"label":"low"`, `(Hz)`, `"label":"sweep"`, `!"label":"over"`}},
		{"completion", "x \"y\" {\n a = \"open\n}\ntrain \"t\" {\n  network {\n    gru { |", []string{`"label":"units"`, `!"label":"sweep"`}},
		{"completion", "plot \"p\" {\n  type = |\n}", []string{`"newText":"\"butterfly\""`, `"label":"var.data"`, `!"label":"load.raw"`}},
		{"completion", "plot \"p\" {\n  type = \"bu|\n}", []string{`"newText":"butterfly"`, `!var.data"`}},
		{"completion", "evaluate \"e\" {\n  input = |\n}", []string{`"label":"train.lda.predictions"`, `"label":"module.part.clean"`, `!"label":"train.lda"`, `!"label":"epoch.trials"`, `!"label":"var.data"`}},
		{"completion", "filter \"f\" { low = local.| }", []string{`"label":"local.bands"`, `!local.alpha`, `!"label":"var.data"`}},
		{"completion", "plot \"p\" {\n  output \"o\" { | }\n}", []string{`"label":"description"`, `!"label":"sweep"`}},
		{"completion", "plot \"p\" {\n  output \"o\" {}\n  |\n}", []string{`"label":"panel"`, `"label":"output"`, `!"label":"filter"`}},
		{"hover", "load \"l\" {\n  output \"o\" {}\n  rate = 99\n}\nfilter \"f\" { input = load.|l }", []string{"rate = 99"}},
		{"completion", "evaluate \"e\" {\n  output \"o\" { value = evaluate.e.| }\n}", []string{`"label":"evaluate.e.confusion"`}},
		{"completion", "filter \"f\" {\n  output \"o\" {}\n  input = |\n}", []string{`"label":"load.raw"`, `!"label":"filter.f"`}},
		{"hover", "psd \"p\" { input = module.part.wi|de }", []string{"Above 1 Hz", "!order"}},
		{"completion", "# fi|", []string{`!label`}},
		{"hover", "fil|ter \"f\" {", []string{"Keeps a frequency band"}},
		{"hover", "filter \"f\" {\r\n  /* 😀é */ ord|er = 2\r\n}", []string{"by default 4", `"start":{"line":1,"character":12}`}},
		{"hover", "table \"t\" { path = \"${var.da|ta}/x.csv\" }", []string{"The folder."}},
		{"definition", "output \"o\" { value = train.l|da.predictions }", []string{"main.hcl", `"start":{"line":16,"character":7}`}},
		{"definition", "output \"o\" { value = module.part.cl|ean }", []string{"part/main.hcl", `"line":5`}},
		{"formatting", "filter \"f\" {\r\ninput=load.raw\r\n|}", []string{`{\r\n  input = load.raw\r\n}`}},
		{"formatting", "filter \"f\" {\ninput=|", []string{`!newText`}},
	} {
		before, after, _ := strings.Cut(c.text, "|")
		e.open(before + after)
		at := positionOf(before, len(before))
		expect(t, c.text, e.ask(c.method, int(at.Line), int(at.Character)), c.wants...)
	}
	expect(t, "UTF-16", e.open("filter \"f\" {\n  input = load.raw\n  /* 😀 */ hihg = 3\n}"), `no argument \"hihg\"`, `"start":{"line":2,"character":11},"end":{"line":2,"character":15}`)
	expect(t, "a value", e.open("filter \"f\" {\n  input = load.raw\n  low = 30\n  high = 8\n}"), `"severity":1`, "filter.f")
	expect(t, "a type", e.open(`evaluate "e" { input = epoch.trials }`), "needs predictions")
	expect(t, "a study of its own", e.open(neighbour), `"diagnostics":[]`)
}

func TestModulesVariableFilesAndStudiesAreSound(t *testing.T) {
	dir := study(t)
	expect(t, "a module", newEditor(t, filepath.Join(dir, "part", "main.hcl")).open(part), `"diagnostics":[]`)
	expect(t, "variables", newEditor(t, filepath.Join(dir, "my.vars.hcl")).open(`dta = "x"`), `Did you mean \"data\"`)
	files, _ := filepath.Glob("../../../workflows/*/main.hcl")
	modules, _ := filepath.Glob("../../../workflows/*/*/main.hcl")
	for _, file := range append(files, modules...) {
		text, _ := os.ReadFile(file)
		path, _ := filepath.Abs(file)
		s, found := &server{types: map[string]map[string]engine.Types{}}, map[string][]protocol.Diagnostic{}
		opts := dsl.Options{Kinds: nodes.Catalogue(), Draft: true, ReadTable: source.ReadRows, Unsaved: map[string][]byte{path: text}}
		if s.check(t.Context(), opts, workflowOf(opts, path), path, found); len(found) > 0 || len(modules) == 0 {
			t.Errorf("%s: %.700s", file, fmt.Sprint(found))
		}
	}
}

func TestHalfTypedFilesAndBadMessagesDoNoHarm(t *testing.T) {
	e := newEditor(t, filepath.Join(t.TempDir(), "main.hcl"))
	whole := neighbour + "# 😀\nlocals { a = <<E\n${[for x in y : \"é\"]}\nE\n}" + strings.Repeat("[", 200)
	for end := 0; end <= len(whole); end += 3 {
		text := strings.ToValidUTF8(whole[:end], "")
		expect(t, text, e.open(text), "!a fault in Gyrus")
		at := positionOf(text, len(text))
		for _, method := range []string{"completion", "hover", "definition", "formatting"} {
			expect(t, text, e.ask(method, int(at.Line)+end%5/4, max(0, int(at.Character)+1-end%4)), `!"code"`)
		}
	}
	for body, want := range map[string]string{
		`{"jsonrpc":"2.0","id":1`: "-32700", `[1]`: "-32700", "\xff": "-32700",
		`{"jsonrpc":"2.0","id":1,"method":"nothing"}`:                                     "-32601",
		`{"jsonrpc":"2.0","id":1,"method":"textDocument/hover"}`:                          "-32602",
		`{"jsonrpc":"2.0","id":1,"method":"textDocument/hover","params":{"position":-1}}`: "-32602",
	} {
		e.write(body)
		expect(t, body, e.await(true), want)
	}
	for _, header := range []string{"Content-Length: x", "Content-Length: 99999999999999", "nonsense"} {
		_, _ = io.WriteString(e.in, header+"\r\n")
		expect(t, header, e.await(true), "-32700")
	}
	e.open("filter")
	expect(t, "afterwards", e.ask("hover", 0, 1), "frequency band")
}
