package dsl

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/hashicorp/hcl/v2"

	"github.com/gyrus/gyrus/engine"
)

func problem(at *hcl.Range, summary, remedy string) *hcl.Diagnostic {
	return &hcl.Diagnostic{Severity: hcl.DiagError, Summary: summary, Detail: remedy, Subject: at}
}

func (w *Workflow) errorf(at hcl.Range, summary, remedy string) {
	w.diags = append(w.diags, problem(&at, summary, remedy))
}

// asError hands the diagnostics of an argument at a range to the engine.
func asError(arg string, at hcl.Range, diags hcl.Diagnostics) error {
	var errs []error
	for _, diag := range diags {
		err := engine.BadArg(arg, "%s", diag.Summary).Fix("%s", diag.Detail)
		if diag.Subject != nil && !diag.Subject.Overlaps(at) {
			err.Message += fmt.Sprintf(" (in %s on line %d)", diag.Subject.Filename, diag.Subject.Start.Line)
		}
		errs = append(errs, err)
	}
	return errors.Join(errs...)
}

// Diagnose places the engine's problems at their lines.
func (w *Workflow) Diagnose(problems []engine.Problem) (diags hcl.Diagnostics) {
	for _, p := range problems {
		// A bad variable is reported once, not again at each use.
		if slices.ContainsFunc(w.diags, func(d *hcl.Diagnostic) bool { return strings.HasPrefix(p.Message, d.Summary+" (in ") }) {
			continue
		}
		who := p.Node.Name
		if len(p.Instances) > 0 {
			who += p.Instances[0].String()
		}
		if len(p.Instances) > 1 {
			who += fmt.Sprintf(" and %d more", len(p.Instances)-1)
		}
		diags = append(diags, problem(w.blocks[p.Node].locate(p.Arg).Ptr(), who+": "+p.Message, p.Remedy))
	}
	return diags
}

// Diagnose places an error at the output's line.
func (o Output) Diagnose(err error) *hcl.Diagnostic {
	return problem(&o.formatRange, fmt.Sprintf("output.%s: %v", o.Name, err), engine.Errors(err)[0].Remedy)
}

// Print writes diagnostics with their lines of source, in file order, and
// each only once.
func (w *Workflow) Print(out io.Writer, diags hcl.Diagnostics, color bool) {
	const most, mostAtOnePlace = 50, 8
	place := func(d *hcl.Diagnostic) hcl.Range { return *cmp.Or(d.Subject, &hcl.Range{}) }
	order := func(a, b *hcl.Diagnostic) int {
		return cmp.Or(cmp.Compare(place(a).Filename, place(b).Filename), place(a).Start.Byte-place(b).Start.Byte, engine.CompareNatural(a.Summary, b.Summary))
	}
	diags = slices.CompactFunc(slices.SortedStableFunc(slices.Values(diags), order), func(a, b *hcl.Diagnostic) bool { return order(a, b) == 0 })
	var shown hcl.Diagnostics
	counts := map[hcl.Range]int{}
	for _, diag := range diags {
		if counts[place(diag)]++; len(shown) < most && counts[place(diag)] <= mostAtOnePlace {
			shown = append(shown, diag)
		}
	}
	// There is nowhere left to report a failure to write to standard error.
	var text bytes.Buffer // in one piece, so that the caller can hide secrets in it
	_ = hcl.NewDiagnosticTextWriter(&text, w.files, 0, color).WriteDiagnostics(shown)
	_, _ = text.WriteTo(out)
	if len(diags) > len(shown) {
		_, _ = fmt.Fprintf(out, "... and %d more problems.\n", len(diags)-len(shown))
	}
}
