package data

import (
	"fmt"
	"strconv"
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

// Trial is a row of the trial table.
type Trial struct {
	Span
	// Number counts from 0 when epochs are cut or concatenated, and is kept
	// when some are dropped or cropped.
	Number int
	Label  string
	// Columns holds gathered dimensions and what the events carried.
	Columns []Field
	// FromFile is true if the trial was cut before Gyrus read it. Its Span is then
	// its place in the file, and Origin, if the file tells, where it was cut.
	FromFile bool
	Origin   *Span
}

// Cut says where in a continuous recording the trial lay, if that is known.
func (t Trial) Cut() (span Span, known bool) {
	if t.Origin != nil {
		return *t.Origin, true
	}
	return t.Span, !t.FromFile
}

// Column returns a cell of the row: "label", "trial", "recording", "onset" or one of
// Columns, whose names match as in a Table.
func (t Trial) Column(name string) (string, bool) {
	at := findHeading(t.Columns, fieldName, name)
	if at >= 0 && t.Columns[at].Name == name {
		return t.Columns[at].Value, true
	}
	switch name {
	case "label":
		return t.Label, true
	case "trial":
		return strconv.Itoa(t.Number), true
	case "recording":
		return t.Recording, true
	}
	if at < 0 && name == "onset" {
		return strconv.FormatFloat(t.Onset, 'f', -1, 64), true
	} else if at < 0 {
		return "", false
	}
	return t.Columns[at].Value, true
}

func (t Trial) String() string {
	text := fmt.Sprintf("trial %d (%q at %.6g s", t.Number, t.Label, t.Onset)
	for _, field := range t.Columns {
		text += ", " + field.Name + "=" + field.Value
	}
	return text + ")"
}

// averagedColumn counts the trials in a trial that is itself an average.
const averagedColumn = "averaged"

// Averaged is the number of trials that this one is the mean of: 1, unless it
// is an average from a file or from Array.AsEpochs.
func (t Trial) Averaged() float64 {
	text, _ := t.Column(averagedColumn)
	if count, err := strconv.ParseFloat(text, 64); err == nil && count > 0 {
		return count
	}
	return 1
}
