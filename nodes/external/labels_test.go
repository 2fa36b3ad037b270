package external

import (
	"fmt"
	"testing"

	"github.com/gyrus/gyrus/nodes/data"
)

func TestColumnsThatGiveTheLabelAwayAreHiddenWithIt(t *testing.T) {
	epochs := &data.Epochs{}
	for i := range 10 {
		role := data.Train
		if i >= 8 {
			role = data.Test
		}
		epochs.Roles = append(epochs.Roles, role)
		epochs.Trials = append(epochs.Trials, data.Trial{Label: []string{"left", "right"}[i%2], Columns: []data.Field{
			{Name: "code", Value: fmt.Sprint(770 + i%4)}, {Name: "run", Value: fmt.Sprint(i / 2 % 2)},
			{Name: "reaction", Value: fmt.Sprint(i % 8)}, {Name: "subject", Value: fmt.Sprint(i%2 + i/8*2)},
		}})
	}
	hidden := hideTestLabels(epochs).Trials
	for i, test := range []struct {
		trial data.Trial
		want  string
	}{
		{hidden[9], "[{code } {run 0} {reaction 1} {subject 3}]"},
		{hidden[1], "right[{code 771} {run 0} {reaction 1} {subject 1}]"},
		{epochs.Trials[9], "right[{code 771} {run 0} {reaction 1} {subject 3}]"},
	} {
		if got := test.trial.Label + fmt.Sprint(test.trial.Columns); got != test.want {
			t.Errorf("%d: got %s, want %s", i, got, test.want)
		}
	}
}
