package data

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/gyrus/gyrus/engine"
)

// Role is what a split has made of a trial.
type Role uint8

// The roles.
const (
	Train Role = iota
	Validation
	Test
)

func (r Role) String() string { return [...]string{"train", "validation", "test"}[r] }

// Span says where in which recording a trial's samples come from, in seconds.
type Span struct {
	Recording string
	// Onset is that of the trial's event. Crops keep it.
	Onset    float64
	From, To float64
}

// TrialID is the same for a trial in every branch of a workflow, and for all
// its crops. Random draws depend on it.
type TrialID struct {
	Recording    string
	Microseconds int
}

// ID identifies the trial that the span was cut from.
func (s Span) ID() TrialID { return TrialID{s.Recording, Sample(s.Onset, 1e6)} }

// Trial is a row of the trial table.
type Trial struct {
	Span
	// Number counts from 0 when epochs are cut or concatenated, and is kept
	// when some are dropped or cropped.
	Number int
	Label  string
	// Columns holds gathered dimensions and what the events carried.
	Columns []Field
}

// Column returns a cell of the row: "label", "trial", "recording" or one of Columns.
func (t Trial) Column(name string) (string, bool) {
	if i := slices.IndexFunc(t.Columns, func(f Field) bool { return f.Name == name }); i >= 0 {
		return t.Columns[i].Value, true
	}
	switch name {
	case "label":
		return t.Label, true
	case "trial":
		return strconv.Itoa(t.Number), true
	case "recording":
		return t.Recording, true
	}
	return "", false
}

func (t Trial) String() string {
	text := fmt.Sprintf("trial %d (%q at %.6g s", t.Number, t.Label, t.Onset)
	for _, field := range t.Columns {
		text += ", " + field.Name + "=" + field.Value
	}
	return text + ")"
}

// ColumnNames lists the Columns that any of the trials has.
func ColumnNames(trials []Trial) (names []string) {
	for _, trial := range trials {
		for _, field := range trial.Columns {
			if !slices.Contains(names, field.Name) {
				names = append(names, field.Name)
			}
		}
	}
	return names
}

// TrialTable has the columns trial, those of the trials, and label.
func TrialTable(trials []Trial) *Table {
	table := NewTable(NumberColumn("trial", ""))
	for _, trial := range trials {
		table.AddRow(trial.Number)
	}
	for _, name := range append(ColumnNames(trials), "label") {
		column := TextColumn(name)
		for _, trial := range trials {
			value, _ := trial.Column(name)
			column.Text = append(column.Text, value)
		}
		table.Columns = append(table.Columns, column)
	}
	return table
}

// Spans lists where trials come from, merging the crops of each.
func Spans(trials []Trial) (spans []Span) {
	for _, trial := range trials {
		if last := len(spans) - 1; last >= 0 && spans[last].ID() == trial.ID() {
			spans[last].From, spans[last].To = min(spans[last].From, trial.From), max(spans[last].To, trial.To)
		} else {
			spans = append(spans, trial.Span)
		}
	}
	return spans
}

// Overlap is a trial that was seen elsewhere.
type Overlap struct {
	Trial Trial
	Seen  Span
}

// Overlaps finds the trials that share an event or samples with seen spans.
func Overlaps(trials []Trial, seen []Span) (overlaps []Overlap) {
	const slack = 1e-7 // seconds; spans that only touch do not overlap
	before := func(a, b Span) int { return cmp.Or(cmp.Compare(a.Recording, b.Recording), cmp.Compare(a.From, b.From)) }
	sorted, byID := slices.SortedFunc(slices.Values(seen), before), map[TrialID]Span{}
	longest := slices.Clone(sorted) // among those of its recording so far, the one that ends last
	for i, span := range sorted {
		if byID[span.ID()] = span; i > 0 && longest[i-1].Recording == span.Recording && longest[i-1].To > span.To {
			longest[i] = longest[i-1]
		}
	}
	for _, trial := range trials {
		started, _ := slices.BinarySearchFunc(sorted, Span{Recording: trial.Recording, From: trial.To - slack}, before)
		if span, same := byID[trial.ID()]; same {
			overlaps = append(overlaps, Overlap{trial, span})
		} else if started > 0 && longest[started-1].Recording == trial.Recording && longest[started-1].To > trial.From+slack {
			overlaps = append(overlaps, Overlap{trial, longest[started-1]})
		}
	}
	return overlaps
}

// TrialColumn reads a column of the trial table, or gives an error at arg.
func TrialColumn(trials []Trial, arg, name string) ([]string, error) {
	values := make([]string, len(trials))
	for i, trial := range trials {
		var ok bool
		if values[i], ok = trial.Column(name); !ok {
			known := append(ColumnNames(trials), "trial", "label", "recording")
			return nil, engine.BadArg(arg, "the trials have no column %q", name).
				Fix("%s A dimension becomes a column when a concat above gathers it with over = [%q].", engine.Suggest(name, known), name)
		}
	}
	return values, nil
}
