// Package lsp is the language server of `gyrus lsp`. It reads workflows, and lists the
// folders of their data as `check` does. It fetches, runs and writes nothing.
package lsp

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"sync"

	"go.lsp.dev/jsonrpc2"
	"go.lsp.dev/protocol"
	"go.lsp.dev/uri"

	"github.com/gyrus/gyrus/dsl"
	"github.com/gyrus/gyrus/engine"
)

// FindModule gives the folder of a workflow's git module, if it has been fetched before.
type FindModule func(ctx context.Context, workflow, url string) (dir string, err error)

type server struct {
	stream     jsonrpc2.Stream
	opts       dsl.Options
	findModule FindModule
	// edited holds a token while some change has not been checked.
	edited chan struct{}

	mu sync.Mutex
	// documents holds the open ones by path.
	documents map[string]document
	// types holds what each port carries, by workflow, from the last text that could be read.
	types map[string]map[string]engine.Types
}

// document has plain line ends, which leaves all positions as they are.
type document struct {
	uri  uri.URI
	text string
	crlf bool
}

type pipe struct {
	io.Reader
	io.Writer
}

func (pipe) Close() error { return nil }

// Serve returns when the editor says so or hangs up, or when ctx is done.
func Serve(ctx context.Context, in io.Reader, out io.Writer, opts dsl.Options, findModule FindModule) error {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	s := &server{stream: jsonrpc2.NewHeaderStream(pipe{in, out}), opts: opts, findModule: findModule, edited: make(chan struct{}, 1),
		documents: map[string]document{}, types: map[string]map[string]engine.Types{}}
	go s.checkEdits(ctx)
	ended := make(chan error, 1)
	go func() { ended <- s.answerAll(ctx, bufio.NewReader(in)) }()
	select {
	case err := <-ended:
		return err
	case <-ctx.Done():
		return nil
	}
}

// answerAll reads messages itself, since the library's connection ends at the first bad one.
func (s *server) answerAll(ctx context.Context, in *bufio.Reader) error {
	for {
		frame, err := readFrame(in)
		if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
			return nil
		} else if err != nil && !errors.Is(err, errBadHeader) {
			return fmt.Errorf("cannot read from the editor: %w", err)
		}
		var message jsonrpc2.Message
		if err == nil {
			message, err = jsonrpc2.DecodeMessage(frame)
		}
		if err != nil {
			s.send(ctx, jsonrpc2.NewResponse(jsonrpc2.ID{}, nil, jsonrpc2.NewError(jsonrpc2.ParseError, err.Error())))
			continue
		}
		switch message := message.(type) {
		case *jsonrpc2.Call:
			result, err := s.answer(message.Method(), message.Params())
			s.send(ctx, jsonrpc2.NewResponse(message.ID(), result, err))
		case *jsonrpc2.Notification:
			if message.Method() == protocol.MethodExit {
				return nil
			}
			_, _ = s.answer(message.Method(), message.Params()) // there is nobody to tell
		}
	}
}

// send leaves it to the reader to notice that the editor has gone.
func (s *server) send(ctx context.Context, message jsonrpc2.Message) {
	_, _ = s.stream.Write(ctx, message)
}

func with[P, R any](params []byte, handle func(*P) R) (any, error) {
	var decoded P
	if err := protocol.Unmarshal(params, &decoded); err != nil {
		return nil, jsonrpc2.NewError(jsonrpc2.InvalidParams, err.Error())
	}
	return handle(&decoded), nil
}

func (s *server) answer(method string, params []byte) (encoded []byte, err error) {
	defer func() {
		if fault := recover(); fault != nil {
			encoded, err = nil, jsonrpc2.Errorf(jsonrpc2.InternalError, "a fault in Gyrus: %v", fault)
		}
	}()
	var result any
	switch method {
	case protocol.MethodInitialize:
		result = &protocol.InitializeResult{ServerInfo: protocol.ServerInfo{Name: "gyrus"}, Capabilities: protocol.ServerCapabilities{
			TextDocumentSync:   &protocol.TextDocumentSyncOptions{OpenClose: new(true), Change: new(protocol.TextDocumentSyncKindFull), Save: protocol.Boolean(true)},
			CompletionProvider: &protocol.CompletionOptions{TriggerCharacters: []string{".", `"`}},
			HoverProvider:      protocol.Boolean(true), DefinitionProvider: protocol.Boolean(true), DocumentFormattingProvider: protocol.Boolean(true),
		}}
	case protocol.MethodInitialized, protocol.MethodShutdown:
	case protocol.MethodTextDocumentDidOpen:
		_, err = with(params, func(p *protocol.DidOpenTextDocumentParams) any {
			return s.edit(p.TextDocument.URI, &p.TextDocument.Text)
		})
	case protocol.MethodTextDocumentDidChange:
		_, err = with(params, s.change)
	case protocol.MethodTextDocumentDidClose:
		_, err = with(params, func(p *protocol.DidCloseTextDocumentParams) any { return s.edit(p.TextDocument.URI, nil) })
	case protocol.MethodTextDocumentDidSave:
		s.checkAgain()
	case protocol.MethodTextDocumentCompletion:
		result, err = with(params, func(p *protocol.CompletionParams) any { return s.cursorAt(p.TextDocument.URI, p.Position).complete() })
	case protocol.MethodTextDocumentHover:
		result, err = with(params, func(p *protocol.HoverParams) any { return s.cursorAt(p.TextDocument.URI, p.Position).hover() })
	case protocol.MethodTextDocumentDefinition:
		result, err = with(params, func(p *protocol.DefinitionParams) any { return s.cursorAt(p.TextDocument.URI, p.Position).definition() })
	case protocol.MethodTextDocumentFormatting:
		result, err = with(params, s.format)
	default:
		err = jsonrpc2.Errorf(jsonrpc2.MethodNotFound, "gyrus lsp does not know %q", method)
	}
	if err != nil {
		return nil, err
	} else if result == nil {
		return []byte("null"), nil
	}
	return protocol.Marshal(result)
}

// pathOf puts a document that is no file, such as a new one, where it has no neighbours.
func pathOf(address uri.URI) string {
	if address.IsFile() {
		return filepath.Clean(address.FsPath())
	}
	return filepath.Join(os.TempDir(), fmt.Sprintf("gyrus-untitled-%x", address.String()), "untitled")
}

var plainLineEnds = strings.NewReplacer("\r\n", "\n", "\r", "\n")

// edit closes the document if there is no text.
func (s *server) edit(address uri.URI, text *string) any {
	s.mu.Lock()
	defer s.mu.Unlock()
	if delete(s.documents, pathOf(address)); text != nil {
		s.documents[pathOf(address)] = document{address, plainLineEnds.Replace(*text), strings.Contains(*text, "\r\n")}
	}
	s.checkAgain()
	return nil
}

func (s *server) change(p *protocol.DidChangeTextDocumentParams) any {
	_, documents := s.snapshot()
	text := documents[pathOf(p.TextDocument.URI)].text
	for _, change := range p.ContentChanges {
		switch change := change.(type) {
		case *protocol.TextDocumentContentChangeWholeDocument:
			text = change.Text
		case *protocol.TextDocumentContentChangePartial:
			from := offsetOf(text, change.Range.Start)
			text = text[:from] + change.Text + text[max(from, offsetOf(text, change.Range.End)):]
		}
	}
	return s.edit(p.TextDocument.URI, &text)
}

// snapshot gives the open documents, and options that read them in place of their files.
func (s *server) snapshot() (dsl.Options, map[string]document) {
	s.mu.Lock()
	defer s.mu.Unlock()
	opts := s.opts
	opts.Unsaved, opts.Draft = map[string][]byte{}, true
	for path, d := range s.documents {
		opts.Unsaved[path] = []byte(d.text)
	}
	return opts, maps.Clone(s.documents)
}

// format changes nothing while the text has a syntax error.
func (s *server) format(p *protocol.DocumentFormattingParams) []protocol.TextEdit {
	opts, documents := s.snapshot()
	path := pathOf(p.TextDocument.URI)
	d, open := documents[path]
	formatted, _, diags := opts.Format(path)
	if !open || diags.HasErrors() || string(formatted) == d.text {
		return []protocol.TextEdit{}
	}
	edit := protocol.TextEdit{Range: rangeOf(d.text, 0, len(d.text)), NewText: string(formatted)}
	if d.crlf {
		edit.NewText = strings.ReplaceAll(edit.NewText, "\n", "\r\n")
	}
	return []protocol.TextEdit{edit}
}
