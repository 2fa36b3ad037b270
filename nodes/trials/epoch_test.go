package trials_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/nodetest"
)

func TestEpochsAsMNEUsersWriteThem(t *testing.T) {
	signal := &data.Signal{Rate: 1, Length: 9, Data: [][]float32{{1, 3, 7, 0, 0, 0, 2, 2, 2}}, Events: []data.Event{
		{Onset: 2, Label: "auditory/left"}, {Onset: 4, Label: "visual/left"}, {Onset: 6, Duration: 1, Label: "BAD_move"}, {Onset: 8, Label: "right/auditory"},
	}}
	signal.Channels = []data.Channel{{Name: "Cz", Type: "eeg"}}
	run := nodetest.Must(t, nodetest.Setup{Given: map[string]any{"raw": signal}, Text: `
given "raw" { name = "raw" }
epoch "it" {
  input    = given.raw
  events   = ["auditory"]
  from     = -2
  to       = 1
  baseline = [null, 0]
}`})
	epochs := nodetest.Value[*data.Epochs](run, "epoch.it")
	if got := fmt.Sprint(epochs.Stored); got != "[[-1 1 5] [0 0 0]]" {
		t.Errorf("the trials are %s", got)
	}
	if notes := run.Notes("epoch.it"); !strings.Contains(notes, `kept 1 of 2 epochs that reach into a stretch annotated as bad, such as "BAD_move"`) {
		t.Errorf("the notes are %q", notes)
	}
}

func TestCheckKnowsThatALeakWasAllowedAbove(t *testing.T) {
	nodetest.Must(t, nodetest.Setup{Text: `
simulate "raw" { duration = 6 }
epoch "overlapping" {
  input = simulate.raw
  every = 0.5
  from  = 0
  to    = 1
}
split "outer" {
  input         = epoch.overlapping
  folds         = 2
  allow_leakage = "as published"
}
concat "below" {
  input = split.outer
  over  = ["run"]
}`})
}
