package dsl

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"

	"github.com/gyrus/gyrus/engine"
)

// foreignArguments gives our names for those of MNE-Python and scikit-learn.
var foreignArguments = map[string][]string{
	"tmin": {"from", "start"}, "tmax": {"to"}, "l_freq": {"low"}, "h_freq": {"high"}, "fmin": {"low"}, "fmax": {"high"},
	"sfreq": {"rate"}, "freqs": {"frequency"}, "picks": {"channels"}, "ref_channels": {"channels"}, "ch_names": {"names", "channels"},
	"fname": {"path"}, "event_id": {"events"}, "random_state": {"seed"}, "n_components": {"components"}, "n_splits": {"folds"},
	"test_size": {"test"}, "n_repeats": {"repeats"}, "n_estimators": {"trees"}, "n_permutations": {"permutations"},
	"reg": {"shrinkage"}, "max_iter": {"max_iterations"}, "batch_size": {"batch"}, "exclude": {"drop"}, "parc": {"atlas"}, "estimator": {"method"},
	"iir_params": {"order"}, "l_trans_bandwidth": {"transition"}, "h_trans_bandwidth": {"transition"}, "phase": {"causal"},
}

// separateSteps says what to do about an option of MNE-Python's functions that
// is a node of its own here, or no part of a workflow.
var separateSteps = []struct {
	args   []string
	remedy string
}{
	{[]string{"picks", "channels", "exclude"}, `This kind takes all the channels of its input. Choose them in a pick node above it, with channels = ["C3", "C4"], types = ["eeg"] or drop.`},
	{[]string{"reject", "flat"}, "Bad trials are dropped by a reject node below epoch, with peak_to_peak = { eeg = 150e-6 } or flat."},
	{[]string{"reject_by_annotation"}, "Put a reject node above epoch, and the trials that reach into a bad stretch are dropped."},
	{[]string{"decim"}, "Lower the rate with a resample node."},
	{[]string{"proj"}, "Projections are applied by an ssp node."},
	{[]string{"n_jobs"}, "Leave it out: a run uses all cores, or as many as --jobs says."},
	{[]string{"verbose", "preload", "copy"}, "Leave it out; Gyrus needs no such setting."},
}

// foreignChoices gives our names for the choices of MNE-Python, SciPy and scikit-learn.
var foreignChoices = map[string]string{
	"iir": "butterworth", "butter": "butterworth", "firwin": "fir", "mne": "minimum_norm", "fdr_bh": "fdr", "raise": "error",
	"eog": "blink", "ecg": "heartbeat", "pos": "positive", "neg": "negative", "abs": "either", "max": "highest", "min": "lowest",
	"topomap": "scalp", "roc_auc": "auc", "lasso": "l1", "ridge": "l2",
}

// ourChoice gives the choice that a value from another library means, or "".
func ourChoice(value any, choices []string) string {
	text, _ := value.(string)
	if text = strings.ToLower(text); slices.Contains(choices, text) || !slices.Contains(choices, foreignChoices[text]) {
		return ""
	}
	return foreignChoices[text]
}

// foreignValues gives HCL's words for those of Python, R and MATLAB.
var foreignValues = map[string]string{"none": "null", "null": "null", "true": "true", "false": "false"}

func suggestArgument(name string, args []string) string {
	for _, ours := range foreignArguments[name] {
		if slices.Contains(args, ours) {
			return fmt.Sprintf("Here it is called %q.", ours)
		}
	}
	if (name == "over" || name == "allow_missing") && slices.Contains(args, "sweep") {
		return "This kind takes one instance at a time. Gather above or below it, as with concat, average or summarize."
	}
	for _, step := range separateSteps {
		// A near miss of one of the kind's own arguments is the likelier slip.
		if slices.Contains(step.args, name) && slices.Contains(args, "sweep") && !slices.Contains(args, strings.TrimSuffix(name, "s")) {
			return step.remedy
		}
	}
	return engine.Suggest(name, args)
}

func remedyForBareWord(word string) string {
	if ours := foreignValues[strings.ToLower(word)]; ours != "" {
		return fmt.Sprintf("Write %s, without quotes.", ours)
	}
	return "Put text in double quotes; refer to a node as KIND.name and to a variable as var.name."
}

// addSyntaxRemedies completes the parser's messages for what is right in
// other languages.
func addSyntaxRemedies(diags hcl.Diagnostics, text []byte) {
	for _, diag := range diags {
		if diag.Subject == nil {
			continue
		}
		switch rest := text[min(diag.Subject.Start.Byte, len(text)):]; {
		case diag.Summary == "Invalid escape sequence":
			diag.Detail += ` In a path, write / in place of \, on Windows too.`
		case diag.Summary == "Unbalanced parentheses" && bytes.HasPrefix(rest, []byte(",")):
			diag.Detail += " A list has square brackets, and None is null: write [null, 0], not (None, 0)."
		case len(rest) > 1 && rest[0] == '.' && '0' <= rest[1] && rest[1] <= '9':
			diag.Detail += " A number starts with a digit: write 0.5, not .5."
		}
	}
}

// plainSpaces replaces the no-break spaces of text that was pasted from a page,
// except within strings and comments.
func plainSpaces(text []byte) []byte {
	const noBreak = "\u00a0"
	if !bytes.Contains(text, []byte(noBreak)) {
		return text
	}
	tokens, _ := hclsyntax.LexConfig(text, "", hcl.InitialPos) // the parser reports these
	var plain []byte
	next := 0
	for _, token := range tokens {
		if token.Type == hclsyntax.TokenInvalid && string(token.Bytes) == noBreak {
			plain, next = append(append(plain, text[next:token.Range.Start.Byte]...), ' '), token.Range.End.Byte
		}
	}
	return append(plain, text[next:]...)
}
