package data

import (
	"fmt"
	"slices"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/internal/learning/copies"
	"github.com/gyrus/gyrus/nodes/internal/numeric/sliceops"
)

// Traits of kinds that the leakage checks look for.
const (
	// FitsLabels marks a kind whose result depends on its input's labels.
	FitsLabels = "fits labels"
	// Splits marks a kind that gives trials their roles.
	Splits = "splits"
	// Shuffles marks the kind by which an audit deals labels out anew.
	Shuffles = "shuffles"
)

// sidesMixed flags what lies below a split that was allowed to leak, so that
// the one leak need not be allowed again at every later step.
const sidesMixed = "sides-mixed"

// Fit records a step that has seen the labels of some trials.
type Fit struct {
	Kind string
	Seen []Span
	// Tuning is true if the labels only guided a choice, which is what
	// validation trials are for.
	Tuning bool
	// Allowed is true if the step had allow_leakage.
	Allowed bool
	// Marks, if set, is the reason for which a test on these trials is marked
	// leaky, where it would otherwise be refused.
	Marks string `json:",omitempty"`
	// Blind is true as long as only the trials' values have counted.
	Blind bool `json:",omitempty"`
	// People holds each subject's name and label, if no subject has two labels.
	People []Field `json:",omitempty"`
}

// Lineage lists the label-driven steps that a value rests on.
type Lineage []Fit

// NewFit records that the running node has seen the labels of some trials.
func NewFit(env *engine.Env, kind string, trials []Trial) Fit {
	return Fit{Kind: kind, Seen: Spans(trials), Allowed: env.LeakageAllowed(), People: labelledPeople(trials)}
}

// ShownToProgram is the Marks of an exec that could have used the labels.
const ShownToProgram = "a program was shown the labels of held-out trials, and may have used them. Set hide_labels = true on the exec, or put it below the split."

// ChosenByLabels is the Marks of a choice that rests on a comparison of labels.
const ChosenByLabels = "a choice rests on a comparison of the labels of trials that it is then tested on. Compare them below the split, on `subset` with role = \"train\"."

// Summarised is the Lineage of a table or an average of the trials.
func (e *Epochs) Summarised() Lineage {
	return Lineage{{Kind: "trials", Seen: Spans(e.Trials), Marks: ChosenByLabels, Blind: true}}
}

// Sighted is the Lineage of a result that relates the values to the labels.
func (l Lineage) Sighted() Lineage {
	l = slices.Clone(l)
	for i := range l {
		l[i].Blind = false
	}
	return l
}

// With adds the fits that are not listed yet.
func (l Lineage) With(fits ...Fit) Lineage {
	for _, fit := range fits {
		if !slices.ContainsFunc(l, func(f Fit) bool {
			return f.Kind == fit.Kind && f.Tuning == fit.Tuning && f.Allowed == fit.Allowed && f.Marks == fit.Marks && f.Blind == fit.Blind && slices.Equal(f.Seen, fit.Seen)
		}) {
			l = append(slices.Clip(l), fit)
		}
	}
	return l
}

// CheckUnseen refuses trials that are about to be held out or scored in a
// role, if some fit has seen them, or marks them if the fit says so.
func (l Lineage) CheckUnseen(env *engine.Env, trials []Trial, role Role) error {
	for _, fit := range l {
		overlaps := Overlaps(trials, fit.Seen)
		if role == Test {
			fit.markKnownPeople(env, trials)
		}
		if len(overlaps) == 0 || fit.Blind || (fit.Tuning || fit.Marks != "") && role == Validation {
			continue
		} else if fit.Marks != "" {
			env.Mark("%s", fit.Marks)
			continue
		}
		what := fmt.Sprintf("has seen the labels of %d of the %d %s trials, such as %s", len(overlaps), len(trials), role, overlaps[0].Trial)
		if fit.Allowed || env.LeakageAllowed() || !fit.Tuning && env.Flagged(sidesMixed) {
			env.Note(TopicLeakage, "%s %s", fit.Kind, what)
			continue
		}
		remedy := "Put a split above " + env.Upstream(fit.Kind) + ", so that it is fitted on train trials only."
		if fit.Tuning {
			remedy = "Choose on validation trials: split each fold again, evaluate with role = \"validation\", and do not gather the outer folds."
		}
		return Refuse(env, remedy, "%s %s", env.Upstream(fit.Kind), what)
	}
	return nil
}

// CheckUntouched marks a test between the labels of trials that a fit has seen.
// A program is trusted here, since most only clean.
func (l Lineage) CheckUntouched(env *engine.Env, trials []Trial) {
	for _, fit := range l {
		if !fit.Blind && fit.Kind != "exec" && len(Overlaps(trials, fit.Seen)) > 0 {
			env.Mark("the test is circular: %s has used the labels of the trials that it compares. Test other trials, such as a `subset` with role = \"test\".", fit.Kind)
		}
	}
}

// Copies lists the trials whose samples a fit has seen under another name.
func (l Lineage) Copies(trials []Trial) (found []Trial) {
	seen := 0
	for _, fit := range l {
		seen = max(seen, len(fit.Seen))
	}
	listed := make(map[TrialID]bool, len(trials)+seen)
	wanted, known := make([]copies.Print, len(trials)), make([]copies.Print, 0, seen)
	for i, trial := range trials {
		listed[trial.ID()], wanted[i] = true, trial.Print
	}
	for _, fit := range l {
		for _, span := range fit.Seen {
			if id := span.ID(); !fit.Blind && !fit.Tuning && !listed[id] {
				listed[id], known = true, append(known, span.Print)
			}
		}
	}
	return sliceops.Take(trials, copies.Find(wanted, known))
}

// markOrigins finds stored trials on two sides of a split that were cut from the same samples.
func markOrigins(env *engine.Env, held, others []Trial) {
	origins := func(trials []Trial) (cut []Trial) {
		for _, trial := range trials {
			if trial.Origin != nil {
				cut = append(cut, Trial{Span: *trial.Origin})
			}
		}
		return cut
	}
	if len(Overlaps(origins(held), Spans(origins(others)))) > 0 {
		env.Mark("stored trials on the two sides of the split were cut from the same samples. Split by run or by another group.")
	}
}

// Refuse reports a leak, unless the running node has allow_leakage; then it
// leaves a note for the report and returns nil.
func Refuse(env *engine.Env, remedy, format string, args ...any) error {
	if env.LeakageAllowed() {
		env.Note(TopicLeakage, format, args...)
		return nil
	}
	return Leak("input", remedy, format, args...)
}

// Leak words a refusal at an argument.
func Leak(arg, remedy, format string, args ...any) error {
	return engine.BadArg(arg, "leakage: "+format, args...).
		Fix("%s To reproduce a published protocol as it is, add allow_leakage = \"the reason\" to this node; its scores are then marked leaky.", remedy)
}

// CheckRoles refuses epochs in which trials of different roles share an event
// or samples, or in which a fit has seen trials that are held out.
func (e *Epochs) CheckRoles(env *engine.Env) error {
	for _, role := range []Role{Test, Validation} {
		held := e.Only(role).Trials
		others := e.Keep(func(i int) bool { return e.Role(i) < role }).Trials
		if env.LeakageAllowed() && slices.ContainsFunc(e.Lineage.With(Fit{Seen: Spans(others)}), func(f Fit) bool { return len(Overlaps(held, f.Seen)) > 0 }) {
			env.Raise(sidesMixed)
		}
		if overlaps := Overlaps(held, Spans(others)); len(overlaps) > 0 && !env.Flagged(sidesMixed) {
			other := others[slices.IndexFunc(others, func(t Trial) bool { return t.ID() == overlaps[0].Seen.ID() })]
			if err := Refuse(env, "Split by run or by another group, or cut epochs that do not overlap.",
				"%d %s trials share samples with trials on the other side of the split, such as %s with %s", len(overlaps), role, overlaps[0].Trial, other); err != nil {
				return err
			}
		}
		if role == Test {
			markOrigins(env, held, others)
		}
		if err := e.Lineage.CheckUnseen(env, held, role); err != nil {
			return err
		}
	}
	return nil
}
