package dsl

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/gohcl"
	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/hashicorp/hcl/v2/hclwrite"

	"github.com/gyrus/gyrus/engine/usertext"
)

const (
	maxFileSize = 1 << 20
	maxNesting  = 100
)

// Files lists the .hcl files of a folder, or a file itself. Variable files
// are included only on request.
func Files(path string, withVarFiles bool) ([]string, error) {
	info, err := os.Stat(path)
	if err != nil || !info.IsDir() {
		return []string{path}, err
	}
	entries, err := os.ReadDir(path)
	var files []string
	for _, entry := range entries {
		if !entry.IsDir() && isWorkflowFile(entry.Name(), withVarFiles) {
			files = append(files, filepath.Join(path, entry.Name()))
		}
	}
	return files, err
}

func isWorkflowFile(name string, withVarFiles bool) bool {
	name = strings.ToLower(name)
	return name[0] != '.' && strings.HasSuffix(name, ".hcl") && (withVarFiles || !strings.HasSuffix(name, ".vars.hcl"))
}

func noTextFile(path string) error { return fmt.Errorf("%s is not a text file of at most 1 MB", path) }

// readSource returns a file as UTF-8 with plain line ends, however an editor
// saved it. Guessed is true if it had to be read as Windows-1252.
func readSource(path string) (text []byte, guessed bool, err error) {
	if info, err := os.Stat(path); err != nil {
		return nil, false, err
	} else if !info.Mode().IsRegular() || info.Size() > maxFileSize {
		return nil, false, noTextFile(path)
	}
	if text, err = os.ReadFile(path); err != nil {
		return nil, false, err
	}
	text, guessed, err = usertext.Decode(text)
	return []byte(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(string(text))), guessed, err
}

// parse reads one file. It returns nil after reporting a syntax error.
func (w *Workflow) parse(path string, from *hcl.Range) *hclsyntax.Body {
	text, guessed, err := w.opts.Read(path)
	if err != nil {
		w.diags, w.parsed = append(w.diags, problem(from, err.Error(), "Give the path of a .hcl file.")), false
		return nil
	}
	if guessed {
		w.diags = append(w.diags, &hcl.Diagnostic{Severity: hcl.DiagWarning, Summary: path + " is not UTF-8, and was read as Windows-1252",
			Detail: "If its accented letters matter, check them and save it as UTF-8."})
	}
	text = plainSpaces(text)
	w.files[path] = &hcl.File{Bytes: text}
	diags := checkNesting(text, path)
	if !diags.HasErrors() {
		w.files[path], diags = hclsyntax.ParseConfig(text, path, hcl.InitialPos)
		addSyntaxRemedies(diags, text)
	}
	if w.diags = append(w.diags, diags...); diags.HasErrors() {
		w.parsed = false
		return nil
	}
	body := w.files[path].Body.(*hclsyntax.Body)
	guardComparisons(body)
	loosenConditionals(body)
	boundLoops(body)
	return body
}

// checkNesting keeps HCL's recursive parser from overflowing the stack.
func checkNesting(text []byte, path string) hcl.Diagnostics {
	tokens, _ := hclsyntax.LexConfig(text, path, hcl.InitialPos) // the parser reports these
	depth, signs := 0, 0
	for _, token := range tokens {
		switch token.Type {
		case hclsyntax.TokenOBrace, hclsyntax.TokenOBrack, hclsyntax.TokenOParen, hclsyntax.TokenTemplateInterp, hclsyntax.TokenTemplateControl:
			depth++
		case hclsyntax.TokenCBrace, hclsyntax.TokenCBrack, hclsyntax.TokenCParen, hclsyntax.TokenTemplateSeqEnd:
			depth = max(0, depth-1)
		case hclsyntax.TokenMinus, hclsyntax.TokenBang, hclsyntax.TokenQuestion:
			signs++
		case hclsyntax.TokenEqual, hclsyntax.TokenComma:
			signs = 0
		}
		if depth+signs > maxNesting {
			return hcl.Diagnostics{problem(&token.Range, fmt.Sprintf("this is nested more than %d levels deep", maxNesting), "Split the expression with locals.")}
		}
	}
	return nil
}

// Decode reads a file of settings into a struct with gohcl's tags. The
// workflow serves only to print the diagnostics.
func Decode(path string, settings any) (*Workflow, hcl.Diagnostics) {
	w := &Workflow{files: map[string]*hcl.File{}}
	if body := w.parse(path, nil); body != nil {
		w.diags = append(w.diags, gohcl.DecodeBody(body, baseContext, settings)...)
	}
	return w, w.diags
}

// Format returns a file's text in the standard layout, as UTF-8. The workflow
// serves only to print the diagnostics.
func Format(path string) ([]byte, *Workflow, hcl.Diagnostics) { return Options{}.Format(path) }

// Format is the package's Format for a text that may be Unsaved.
func (o Options) Format(path string) ([]byte, *Workflow, hcl.Diagnostics) {
	w := &Workflow{opts: o, files: map[string]*hcl.File{}}
	if w.parse(path, nil) == nil {
		return nil, w, w.diags
	}
	if len(w.diags) > 0 {
		// Saving a guess at the encoding would make a wrong guess permanent.
		return nil, w, hcl.Diagnostics{problem(nil, path+" is not UTF-8", "Save it as UTF-8 first.")}
	}
	return hclwrite.Format(w.files[path].Bytes), w, nil
}
