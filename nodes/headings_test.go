package nodes_test

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/testkit"
	"github.com/gyrus/gyrus/nodes/nodetest"
)

// folderOf writes files, given as a name and its content in turn.
func folderOf(t *testing.T, files ...string) string {
	dir := t.TempDir()
	for file := range slices.Chunk(files, 2) {
		if err := os.WriteFile(filepath.Join(dir, file[0]), []byte(file[1]), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	return filepath.ToSlash(dir)
}

func TestHeadingsInAnotherCaseGiveTheSameResults(t *testing.T) {
	const clean, rows = "subject,condition,hit_rate,age\n", "ann,A,1.5,20\nann,B,2.5,20\nbob,A,2,31\nbob,B,4.5,31\ncy,A,1,25\ncy,B,5.5,25\n"
	const all, paired = `input = table.all; over = "site";`, `by = "site"; value = "hit_rate"; compare = "condition"; subject = "subject"`
	steps := map[string]string{
		"summarize.it":        all + `by = "condition"; value = "hit_rate"`,
		"t_test.it":           all + paired,
		"wilcoxon.it":         all + paired,
		"permutation_test.it": all + paired,
		"anova.it":            all + `by = "site"; value = "hit_rate"; within = "condition"`,
		"correlate.it":        all + `x = "age"; y = "hit_rate"`,
		"rows.it":             all + `only = { condition = "B" }; ranges = { age = [21, 40] }; by = "subject"; largest = "hit_rate"; columns = ["subject", "hit_rate"]`,
		"join.it":             `inputs = { a = table.all, b = table.all }; on = ["subject", "condition"]; values = { a = "age", b = "hit_rate" }`,
		"plot.it":             all + `type = "points"; x = "condition"; y = "hit_rate"; panel = "age"; subject = "subject"; rename = { hit_rate = "Hits", age = "Years" }`,
	}
	var runs []*nodetest.Run
	for _, headings := range [][2]string{{clean, clean}, {"Subject,Condition,Hit Rate,Age\n", strings.ToUpper(clean)}} {
		text := declare("table.all", fmt.Sprintf(`path = "%s/{site}.csv"`, folderOf(t, "x.csv", headings[0]+rows, "y.csv", headings[1]+strings.ReplaceAll(rows, ".5", ".75"))))
		for name, arguments := range steps {
			text += declare(name, arguments)
		}
		runs = append(runs, nodetest.Must(t, nodetest.Setup{Text: text}))
	}
	for name := range steps {
		var results [2]string
		for i, run := range runs {
			results[i] = fmt.Sprint(nodetest.Value[any](run, name))
		}
		if results[0] != results[1] {
			t.Errorf("%s gives\n%.600s\nfor\n%.600s", name, results[1], results[0])
		}
	}
}

func TestHeadingsThatDifferOnlyInCaseStayApart(t *testing.T) {
	table := declare("table.all", fmt.Sprintf(`path = "%s/{site}.csv"`, folderOf(t, "x.csv", "RT\n1\n", "y.csv", "rt,RT\n20,3\n")))
	run := nodetest.Must(t, nodetest.Setup{Text: table + declare("summarize.it", `input = table.all; over = "site"; value = ["RT", "rt"]`)})
	testkit.Close(t, "means", run.Column("summarize.it", "mean").Numbers, []float64{2, 20}, 0)
	nodetest.Fails(t, nodetest.Setup{Text: table + declare("summarize.it", `input = table.all; over = "site"; value = "Rt"`)}, `no column "Rt"`)
}

// trialsWith gives concat.all, of two runs of two trials with these tables of events.
func trialsWith(t *testing.T, first, second string) string {
	const samples = "Cz\n1\n2\n3\n4\n"
	dir := folderOf(t, "1.csv", samples, "2.csv", samples+"5\n", "1.tsv", first, "2.tsv", second)
	return declare("load.raw", fmt.Sprintf(`path = "%[1]s/{run}.csv"; events_file = "%[1]s/{run}.tsv"; rate = 1; unit = "uV"`, dir)) +
		declare("epoch.runs", `input = load.raw; events = ["event"]; from = 0; to = 1`) + declare("concat.all", `input = epoch.runs; over = "run"`)
}

func TestColumnsOfEventsMatchInAnyCase(t *testing.T) {
	run := nodetest.Must(t, nodetest.Setup{Text: trialsWith(t, "Onset,Hand\n0,left\n1,right\n", "ONSET,HAND\n2,left\n3,right\n") +
		declare("average.it", `input = concat.all; by = "hand"`) + declare("subset.it", `input = concat.all; only = { hand = "left" }`) +
		declare("relabel.it", `input = concat.all; column = "hand"`)})
	testkit.Close(t, "means", nodetest.Value[*data.Array](run, "average.it").Data, []float32{2e-6, 3e-6}, 1e-6)
	testkit.Close(t, "left", run.Column("subset.it", "value").Numbers, []float64{1e-6, 3e-6}, 1e-6)
	if got := fmt.Sprint(run.Table("relabel.it").Names(), run.Column("relabel.it", "label").Text); got != "[trial run Hand label channel time value] [left right left right]" {
		t.Errorf("got %s", got)
	}
}

func TestAnEmptyCellOfAnEventIsNotFilledFromAnotherColumn(t *testing.T) {
	const events = "onset,RT,rt,hand\n0,1,2,left\n1,3,n/a,n/a\n"
	trials := trialsWith(t, events, events)
	if got := nodetest.Must(t, nodetest.Setup{Text: trials}).Column("concat.all", "rt").Text; !slices.Equal(got, []string{"2", "", "2", ""}) {
		t.Errorf("rt is %q", got)
	}
	nodetest.Fails(t, nodetest.Setup{Text: trials + declare("average.it", `input = concat.all; by = "hand"`)}, `trial 1 ("event" at 1 s`, `has no value in the column "hand"`)
}

func TestALabelBesideATrialTypeStaysAColumn(t *testing.T) {
	const events = "onset,trial_type,label\n0,event,cat\n"
	if got := nodetest.Must(t, nodetest.Setup{Text: trialsWith(t, events, events)}).Column("concat.all", "file_label").Text; !slices.Equal(got, []string{"cat", "cat"}) {
		t.Errorf("got %q", got)
	}
}

func TestSeedsThatAreNumbersNameChannelsAndLabels(t *testing.T) {
	trials := &data.Epochs{Rate: 1, Trials: []data.Trial{{Label: "1"}, {Label: "2"}}, Stored: [][]float32{{1, 2, 4, 1, 2, 5}, {1, 2, 4, 1, 2, 5}}}
	trials.Channels = []data.Channel{{Name: "7"}, {Name: "8"}}
	trials.Axes = []data.Axis{data.ChannelAxis(trials.Channels), data.TimeAxis(0, 3, 1)}
	seeded := func(seeds string) nodetest.Setup {
		return withGiven(trials, declare("table.seeds", fmt.Sprintf(`path = "%s/s.csv"`, folderOf(t, "s.csv", seeds))), declare("connectivity.it", "input = given.x; seeds = table.seeds"))
	}
	edges := nodetest.Must(t, seeded("Channel,Label\n8,2\n")).Table("connectivity.it.edges")
	if got := fmt.Sprint(edges.Column("label").Text, edges.Column("channel").Text, edges.Column("other").Text); got != "[2] [8] [7]" {
		t.Errorf("edges: %s", got)
	}
	nodetest.Fails(t, seeded("channel,label\n8,3\n"), "no seed has a label of the input")
}

func TestEvaluateNamesTheTrialThatLacksAValue(t *testing.T) {
	predictions := &data.Predictions{Classes: []string{"a", "b"}, Roles: []data.Role{data.Test, data.Test}, Probabilities: [][]float64{{1, 0}, {0, 1}},
		Trials: []data.Trial{{Label: "a", Columns: []data.Field{{Name: "hand", Value: "left"}}}, {Label: "b", Number: 1}}}
	nodetest.Fails(t, withGiven(predictions, declare("evaluate.it", `input = given.x; by = "hand"`)), "trial 1", `has no value in the column "hand"`)
	nodetest.Fails(t, withGiven(predictions, declare("evaluate.it", `input = given.x; by = "foot"`)), `no column "foot"`)
}
