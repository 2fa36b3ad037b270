package lsp

import (
	"slices"
	"strings"
	"unicode"

	"go.lsp.dev/protocol"
	"go.lsp.dev/uri"

	"github.com/gyrus/gyrus/dsl"
	"github.com/gyrus/gyrus/engine"
)

// cursor is a place in a document, with what its workflow declares.
type cursor struct {
	place
	opts       dsl.Options
	path, text string
	// The word under the cursor, dots included, is from..to.
	from, at, to int
	declared     []declaration
	types        map[string]engine.Types
}

func inWord(r rune) bool {
	return unicode.IsLetter(r) || unicode.IsDigit(r) || strings.ContainsRune("_-.", r)
}

func (s *server) cursorAt(address uri.URI, position protocol.Position) *cursor {
	opts, documents := s.snapshot()
	c := &cursor{opts: opts, path: pathOf(address)}
	c.text = documents[c.path].text
	c.at = offsetOf(c.text, position)
	c.from, c.to = len(strings.TrimRightFunc(c.text[:c.at], inWord)), len(c.text)-len(strings.TrimLeftFunc(c.text[c.at:], inWord))
	c.from = c.at - len(strings.TrimLeft(c.text[c.from:c.at], "-")) // a minus sign
	workflow := workflowOf(opts, c.path)
	c.place, c.declared = placeAfter(c.text[:c.from]), declarationsOf(opts, workflow)
	s.mu.Lock()
	defer s.mu.Unlock()
	c.types = s.types[workflow]
	return c
}

func (c *cursor) kind(name string) *engine.Kind {
	if at := slices.IndexFunc(c.opts.Kinds, func(k *engine.Kind) bool { return k.Name == name }); at >= 0 {
		return c.opts.Kinds[at]
	}
	return nil
}

func find(declared []declaration, name string) (d declaration, found bool) {
	if at := slices.IndexFunc(declared, func(d declaration) bool { return d.name == name }); at >= 0 {
		return declared[at], true
	}
	return d, false
}

// meant finds what the reference under the cursor names.
func (c *cursor) meant() (d declaration, found bool) {
	steps := append(strings.Split(c.text[c.from:c.to], "."), "", "")
	switch {
	case c.quoted || c.idle:
		return d, false
	case c.argument == "" && isVarFile(c.path):
		return find(c.declared, "var."+steps[0])
	case c.argument == "":
		module, _ := find(c.declared, strings.Join(c.blocks, ".")+"."+c.label)
		return find(module.inside(c.opts), "var."+steps[0])
	}
	d, found = find(c.declared, steps[0]+"."+steps[1])
	if output, known := find(d.inside(c.opts), "output."+steps[2]); known {
		return output, true
	}
	return d, found
}

func (c *cursor) definition() any {
	if d, found := c.meant(); found {
		return &protocol.Location{URI: uri.File(d.path), Range: rangeOf(d.text, d.from, d.to)}
	}
	return nil
}

func (c *cursor) hover() any {
	word, help := c.text[c.from:c.to], ""
	offers := c.names()
	if c.argument != "" {
		offers = slices.Concat(c.choices(), c.references(nil))
	}
	if at := slices.IndexFunc(offers, func(o offer) bool { return o.label == word }); at >= 0 && !c.idle {
		help = "**" + word + "**: " + offers[at].detail + "\n\n" + offers[at].help
	} else if d, found := c.meant(); found {
		help = d.help()
	}
	if help == "" {
		return nil
	}
	return &protocol.Hover{Contents: markdown(help), Range: new(rangeOf(c.text, c.from, c.to))}
}

func markdown(text string) *protocol.MarkupContent {
	return &protocol.MarkupContent{Kind: protocol.MarkupKindMarkdown, Value: text}
}

// help quotes the declaration by indenting it, which no text of its own can end.
func (d declaration) help() string {
	const mostLines = 20
	lines := strings.Split(d.body, "\n")
	return "    " + strings.Join(lines[:min(len(lines), mostLines)], "\n    ")
}
