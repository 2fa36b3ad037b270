package data

import (
	"encoding/json"
	"slices"
)

// provenance is what a file of trials says of their past.
type provenance struct {
	// Origins has an entry for each trial, which is null if it is unknown.
	Origins []*Span     `json:"origins"`
	Fits    []storedFit `json:"fits,omitempty"`
}

type storedFit struct {
	Kind string `json:"kind"`
	// Trials are counted from 0 in the file.
	Trials []int `json:"trials"`
}

// Provenance says, as JSON for a file of these trials, where each was cut and
// which label-driven steps have seen it.
func (e *Epochs) Provenance() string {
	var p provenance
	for _, trial := range e.Trials {
		span, known := trial.Cut()
		if p.Origins = append(p.Origins, nil); known {
			p.Origins[len(p.Origins)-1] = &Span{Recording: span.Recording, Onset: span.Onset, From: span.From, To: span.To}
		}
	}
	numbered := slices.Clone(e.Trials)
	for i := range numbered {
		numbered[i].Number = i
	}
	for _, fit := range e.Lineage {
		stored := storedFit{Kind: fit.Kind}
		for _, overlap := range Overlaps(numbered, fit.Seen) {
			stored.Trials = append(stored.Trials, overlap.Trial.Number)
		}
		if stored.Trials != nil && !fit.Blind {
			p.Fits = append(p.Fits, stored)
		}
	}
	text, _ := json.Marshal(p) // spans are finite
	return string(text)
}

// Recall restores a Provenance in trials that are numbered as in their file,
// which held a count of them. It reports whether the text fits the file.
func (e *Epochs) Recall(text string, count int) bool {
	var p provenance
	if json.Unmarshal([]byte(text), &p) != nil || len(p.Origins) != count {
		return false
	}
	byNumber := map[int]Span{}
	for i, trial := range e.Trials {
		e.Trials[i].Origin, byNumber[trial.Number] = p.Origins[trial.Number], trial.Span
	}
	for _, stored := range p.Fits {
		fit := Fit{Kind: stored.Kind, Marks: stored.Kind + " had seen the labels of held-out trials before they were saved. Save the trials above that step, and put it below the split."}
		for _, number := range stored.Trials {
			if span, kept := byNumber[number]; kept {
				fit.Seen = append(fit.Seen, span)
			}
		}
		e.Lineage = e.Lineage.With(fit)
	}
	return true
}
