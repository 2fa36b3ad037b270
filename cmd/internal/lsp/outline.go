package lsp

import (
	"cmp"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"

	"github.com/gyrus/gyrus/dsl"
)

// Help is wanted while a text does not parse, so this file goes by patterns and tokens.

var (
	blockHeader  = regexp.MustCompile(`(?m)^[ \t]*(?:([\pL_][\pL\pN_-]*)[ \t]+"([^"\n]*)"|(locals|workflow))[ \t]*\{`)
	innerOutput  = regexp.MustCompile(`^[ \t]+output[ \t]`) // the one named block that may stand in another
	argumentLine = regexp.MustCompile(`(?m)(?:^|\{)[ \t]*([\pL_][\pL\pN_-]*)[ \t]*=[^=].*`)
	moduleSource = regexp.MustCompile(`\bsource\s*=\s*"([^"\n]*)"`)
)

// declaration is a named block, or a local value.
type declaration struct {
	// name is as a reference has it, such as filter.band or var.data.
	name, path string
	// text is the file's. The name stands at from..to, and the declaration is body.
	text, body string
	from, to   int
}

func declarationsOf(opts dsl.Options, workflow string) (all []declaration) {
	files, _ := opts.FilesOf(workflow) // the diagnostics tell of what cannot be read
	for _, path := range files {
		content, _, _ := opts.Read(path)
		text := string(content)
		headers := blockHeader.FindAllStringSubmatchIndex(text, -1)
		for i, at := range headers {
			body := text[at[0]:]
			for _, next := range headers[i+1:] {
				if innerOutput.MatchString(body) || !innerOutput.MatchString(text[next[0]:]) {
					body = text[at[0]:next[0]]
					break
				}
			}
			if innerOutput.MatchString(body) {
				body = firstBlock(body)
			}
			if at[2] >= 0 {
				root := cmp.Or(map[string]string{"variable": "var"}[text[at[2]:at[3]]], text[at[2]:at[3]])
				all = append(all, declaration{root + "." + text[at[4]:at[5]], path, text, body[:cmp.Or(strings.LastIndex(body, "}")+1, len(body))], at[4], at[5]})
			} else if text[at[6]:at[7]] == "locals" {
				for _, line := range argumentLine.FindAllStringSubmatchIndex(body, mostLocals) {
					if p := placeAfter(body[:line[2]]); len(p.blocks) == 1 && p.argument == "" {
						all = append(all, declaration{"local." + body[line[2]:line[3]], path, text, body[line[2]:line[1]], at[0] + line[2], at[0] + line[3]})
					}
				}
			}
		}
	}
	return all
}

// firstBlock cuts a text after the brace that closes its first one.
func firstBlock(text string) string {
	tokens, _ := hclsyntax.LexConfig([]byte(text), "", hcl.InitialPos) // the diagnostics tell of bad ones
	depth := 0
	for _, token := range tokens {
		switch token.Type {
		case hclsyntax.TokenOBrace:
			depth++
		case hclsyntax.TokenCBrace:
			if depth--; depth == 0 {
				return text[:token.Range.End.Byte]
			}
		}
	}
	return text
}

// mostLocals bounds the work on one block, which grows with the square of its lines.
const mostLocals = 200

// inside lists what a module declares, if it lies in a local folder.
func (d declaration) inside(opts dsl.Options) []declaration {
	source := moduleSource.FindStringSubmatch(d.body)
	if source == nil || !strings.HasPrefix(d.name, "module.") {
		return nil
	} else if filepath.IsAbs(source[1]) {
		return declarationsOf(opts, source[1])
	}
	return declarationsOf(opts, filepath.Join(filepath.Dir(d.path), source[1]))
}

// place is where in the syntax a text ends.
type place struct {
	// blocks lists the types of those that are open, and label is the first one's name.
	blocks []string
	label  string
	// argument is the one whose value is being written.
	argument string
	// quoted is true within a string, but not within its ${ }. Idle is true in a comment or a block's header.
	quoted, idle bool
}

// placeAfter starts at the last named block, so that a fault in an earlier one does not matter.
func placeAfter(text string) (p place) {
	for _, header := range slices.Backward(blockHeader.FindAllStringIndex(text, -1)) {
		if !innerOutput.MatchString(text[header[0]:]) {
			text = text[header[0]:]
			break
		}
	}
	tokens, _ := hclsyntax.LexConfig([]byte(text), "", hcl.InitialPos) // the diagnostics tell of bad ones
	var words []string                                                 // of the statement so far
	var open []hclsyntax.TokenType                                     // within the argument's value
	for _, token := range tokens {
		ends := token.Type == hclsyntax.TokenNewline || token.Type == hclsyntax.TokenComment && strings.HasSuffix(string(token.Bytes), "\n")
		switch {
		case token.Type == hclsyntax.TokenEOF:
			p.idle = p.idle || p.argument == "" && len(words) > 0
			p.quoted = len(open) > 0 && (open[len(open)-1] == hclsyntax.TokenOQuote || open[len(open)-1] == hclsyntax.TokenOHeredoc)
			return p
		case ends && len(open) == 0:
			words, p.argument = nil, ""
		case token.Type == hclsyntax.TokenCBrace && len(open) == 0:
			words, p.argument, p.blocks = nil, "", p.blocks[:max(0, len(p.blocks)-1)]
		case p.argument != "":
			switch token.Type {
			case hclsyntax.TokenOBrace, hclsyntax.TokenOBrack, hclsyntax.TokenOParen, hclsyntax.TokenOQuote, hclsyntax.TokenOHeredoc, hclsyntax.TokenTemplateInterp, hclsyntax.TokenTemplateControl:
				open = append(open, token.Type)
			case hclsyntax.TokenCBrace, hclsyntax.TokenCBrack, hclsyntax.TokenCParen, hclsyntax.TokenCQuote, hclsyntax.TokenCHeredoc, hclsyntax.TokenTemplateSeqEnd:
				open = open[:max(0, len(open)-1)]
			}
		case token.Type == hclsyntax.TokenEqual && len(words) > 0:
			p.argument = words[0]
		case token.Type == hclsyntax.TokenOBrace && len(words) > 0:
			if p.blocks = append(p.blocks, words[0]); len(p.blocks) == 1 {
				p.label = words[len(words)-1]
			}
			words = nil
		case token.Type == hclsyntax.TokenIdent || token.Type == hclsyntax.TokenQuotedLit:
			words = append(words, string(token.Bytes))
		}
		p.idle = token.Type == hclsyntax.TokenComment && !ends && !strings.HasSuffix(string(token.Bytes), "*/")
	}
	return p
}
