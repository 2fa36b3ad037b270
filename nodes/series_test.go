package nodes_test

import (
	"testing"

	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/testkit"
	"github.com/gyrus/gyrus/nodes/nodetest"
)

func TestARecordingOrTrialIsNotGatheredTwice(t *testing.T) {
	filtered := declare("filter.bands", "input = simulate.raw; sweep = { edge = [5, 10] }; high = each.edge")
	nodetest.Fails(t, nodetest.Setup{Text: twoSubjects + filtered + declare("expmse.it", `input = filter.bands; trials = epoch.trials; over = "edge"`)}, "gathered twice")
	folds := declare("split.folds", "input = epoch.trials; folds = 2")
	nodetest.Fails(t, nodetest.Setup{Text: twoSubjects + folds + declare("erd.it", `input = simulate.raw; trials = split.folds; over = "fold"; baseline = [0, 0.2]; high = 10`)}, "is in both")
}

func TestThePhaseOfScaledTrialsIsInRadians(t *testing.T) {
	run := nodetest.Must(t, nodetest.Setup{Text: twoSubjects + declare("standardize.it", "input = epoch.trials") + declare("hilbert.it", `input = standardize.it; measure = "phase"`)})
	if unit := run.Column("hilbert.it", "value").Unit; unit != "rad" {
		t.Errorf("the unit is %q", unit)
	}
}

func TestConnectivityDoesNotAverageTheStretchesOfASignal(t *testing.T) {
	signal := &data.Signal{Rate: 1, Length: 4, Breaks: []float64{2}, Data: [][]float32{{2, -2, -1, 1}, {2, -2, 1, -1}}}
	signal.Channels = []data.Channel{{Name: "C3"}, {Name: "C4"}}
	run := nodetest.Must(t, withGiven(signal, declare("connectivity.it", "input = given.x; average = true")))
	testkit.Close(t, "r", run.Column("connectivity.it", "r").Numbers, []float64{1, 0.6, 0.6, 1}, 1e-6)
}
