package nodes_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/gyrus/gyrus/nodes/internal/testkit"
	"github.com/gyrus/gyrus/nodes/nodetest"
)

func namedTable(t *testing.T, name, content string) string {
	return strings.Replace(tableOf(t, content), `"all"`, fmt.Sprintf("%q", name), 1)
}

func TestUnequalGroupsAndFewRanksEqualStatsmodelsAndSciPy(t *testing.T) {
	golden := testkit.ReadJSON[struct {
		Design, Ranks string
		Want          map[string]map[string][]float64
	}](t, "testdata/unequal_golden.json")
	const spearman = `input = table.ranks; by = "case"; x = "x"; y = "y"; method = "spearman";`
	run := nodetest.Must(t, nodetest.Setup{Text: tableOf(t, golden.Design) + namedTable(t, "ranks", golden.Ranks) +
		declare("rows.first", `input = table.all; only = { a = "a0" }`) +
		declare("anova.factorial", `input = rows.first; between = ["g", "h"]`) +
		declare("anova.mixed", `input = table.all; between = "h"; within = "a"`) +
		declare("anova.three_way", `input = table.all; between = ["g", "h"]; within = "a"`) +
		declare("correlate.both", spearman) +
		declare("correlate.less", spearman+`alternative = "less"`) +
		declare("correlate.greater", spearman+`alternative = "greater"`)})
	for name, columns := range golden.Want {
		for column, want := range columns {
			testkit.Close(t, name+" "+column, run.Column(name, column).Numbers, want, 1e-9)
		}
	}
}

// rising has n rows in each of some channels, in which x and y grow.
func rising(channels, n int) string {
	text := "channel,half,x,y\n"
	for i := range channels * n {
		text += fmt.Sprintf("c%d,%c,%d,%d\n", i/n, "ab"[i%n*2/n], i+1, i*i)
	}
	return text
}

func TestAPerfectOrderHasTheChanceOfOneOrder(t *testing.T) {
	for _, n := range []int{3, 4, 12, 13, 30} {
		run := nodetest.Must(t, nodetest.Setup{Text: tableOf(t, rising(1, n)) + declare("correlate.c", `input = table.all; x = "x"; y = "y"; method = "spearman"`)})
		testkit.Close(t, fmt.Sprint(n, " pairs"), run.Column("correlate.c", "p_value").Numbers, []float64{2 / math.Gamma(float64(n+1))}, 1e-9)
	}
}

func TestATestThatCannotReachSignificanceSaysSo(t *testing.T) {
	const x = `value = "x";`
	for _, c := range []struct {
		channels, n           int
		node, arguments, want string
	}{
		{1, 5, "wilcoxon.t", x, "possible is 0.0625; that takes more values"},
		{1, 5, "wilcoxon.t", x + `alternative = "greater"`, ""},
		{1, 6, "wilcoxon.t", x, ""},
		{2, 6, "wilcoxon.t", x, "in 2 of 2 tests"},
		{2, 6, "wilcoxon.t", x + `correction = "fdr"`, ""},
		{1, 6, "wilcoxon.t", x + `compare = "half"`, "possible is 0.1;"},
		{1, 6, "permutation_test.t", x + `compare = "half"`, "possible is 0.1;"},
		{1, 8, "permutation_test.t", x + `compare = "half"`, ""},
		{1, 6, "permutation_test.t", x + `expected = 1`, "possible is 0.0625;"},
		{8, 8, "permutation_test.t", x, "possible is 0.0625;"},
		{8, 20, "permutation_test.t", x + `permutations = 300`, "at least 320 permutations"},
		{8, 20, "permutation_test.t", x + `permutations = 320`, ""},
		{1, 4, "correlate.t", `x = "x"; y = "y"; method = "spearman"`, "possible is 0.0833;"},
		{1, 5, "correlate.t", `x = "x"; y = "y"; method = "spearman"`, ""},
		{8, 3, "t_test.t", x, ""},
	} {
		run := nodetest.Must(t, nodetest.Setup{Text: tableOf(t, rising(c.channels, c.n)) + declare(c.node, `input = table.all; by = "channel";`+c.arguments)})
		// The effect is as large as can be, so the warning must agree with the result.
		notes, reached := run.Notes(c.node), slices.Min(run.Column(c.node, "p_corrected").Numbers) <= 0.05
		if warned := strings.Contains(notes, "can never reach 0.05"); warned != (c.want != "") || !strings.Contains(notes, c.want) || warned && reached {
			t.Errorf("%+v: %q", c, notes)
		}
	}
}

func TestAMissingChannelEmptiesOnlyItsOwnRow(t *testing.T) {
	// Nobody has Fz. One subject lacks Cz, as empty cells, and Pz in one condition, as a row.
	dirty, clean := "subject,channel,condition,v,w\n", "subject,channel,condition,v,w\n"
	for i := range 7 * 4 * 2 {
		subject, channel := i/8, []string{"Oz", "Cz", "Pz", "Fz"}[i/2%4]
		place, values := fmt.Sprintf("s%d,%s,%c,", subject, channel, "AB"[i%2]), fmt.Sprintf("%.3f,%.3f\n", math.Sin(float64(i*i))+float64(i%2), math.Cos(float64(i)))
		switch {
		case channel == "Fz" || channel == "Cz" && subject == 2:
			dirty += place + ",\n"
		case channel == "Pz" && subject == 2:
			if i%2 == 0 {
				dirty += place + "1e9,\n"
			}
		default:
			dirty, clean = dirty+place+values, clean+place+values
		}
	}
	const paired = `value = "v"; compare = "condition"; subject = "subject"`
	for node, arguments := range map[string]string{
		"t_test.t": paired, "wilcoxon.t": paired, "permutation_test.t": paired, "anova.t": `value = "v"; within = "condition"`,
		"correlate.t": `x = "v"; y = "w"`, "t_test.independent": `value = "w"; compare = "condition"`,
	} {
		run := func(content string) *nodetest.Run {
			return nodetest.Must(t, nodetest.Setup{Text: tableOf(t, content) + declare(node, `input = table.all; by = "channel";`+arguments)})
		}
		got := run(dirty)
		p, notes := got.Column(node, "p_corrected").Numbers, got.Notes(node)
		testkit.Close(t, node, p[:3], run(clean).Column(node, "p_corrected").Numbers, 1e-12)
		if len(p) != 4 || strings.Count(notes, "Fz") != 1 || !math.IsNaN(p[3]) || !strings.Contains(notes, "too few values are left in [channel=Fz]") {
			t.Errorf("%s: %v, %s", node, p, notes)
		}
		if (arguments == paired || node == "anova.t") && !strings.Contains(notes, `subject "s2" lacks a value, and was left out of the test in [channel=Cz], [channel=Pz]`) {
			t.Errorf("%s: %s", node, notes)
		}
	}
	run := nodetest.Must(t, nodetest.Setup{Text: tableOf(t, dirty) + declare("summarize.s", `input = table.all; by = ["condition", "channel"]; value = "v"`)})
	if notes := run.Notes("summarize.s"); !strings.Contains(notes, "left in [channel=Fz], so") {
		t.Error(notes)
	}
}

func TestParticipantsJoinAsTheyAre(t *testing.T) {
	tables := tableOf(t, "subject,channel,v\n02,Cz,1\n02,Pz,2\n01,Cz,3\n01,Pz,4\nx7,Cz,5\n") +
		namedTable(t, "people", "participant_id\tage\tgroup\nsub-01\t31\tcontrol\nsub-02\tn/a\tpatient\nsub-03\t40\tpatient\nsub-x7\t50\tn/a\n")
	run := nodetest.Must(t, nodetest.Setup{Text: tables +
		declare("join.j", `inputs = { power = table.all, group = table.people }; on = ["subject", "channel"]`) +
		declare("rows.patients", `input = table.people; only = { group = "patient" }`) +
		declare("rows.theirs", `input = table.all; matching = rows.patients; on = "subject"`)})
	got := fmt.Sprintf("%q %q", run.Column("join.j", "subject").Text, run.Column("join.j", "group").Text)
	if got != `["02" "02" "01" "01" "x7"] ["patient" "patient" "control" "control" ""]` || !strings.Contains(run.Notes("join.j"), "such as [subject=sub-03]") {
		t.Error(got, run.Notes("join.j"))
	}
	testkit.Close(t, "the patients' rows", run.Column("rows.theirs", "v").Numbers, []float64{1, 2}, 0)
	nodetest.Fails(t, nodetest.Setup{Text: tables + namedTable(t, "few", "participant_id\tage\nsub-01\t31\n") +
		declare("join.j", `inputs = { power = table.all, age = table.few }; on = ["subject", "channel"]`)}, "power has the row [subject=02], which age lacks")
}

func TestAScoreOfTooFewTrialsSaysSo(t *testing.T) {
	run := nodetest.Must(t, nodetest.Setup{Text: declare("simulate.s", `events { labels = ["a", "b"] }`) +
		declare("epoch.e", `input = simulate.s; events = ["a", "b"]; from = 0; to = 0.02`) + declare("split.f", `input = epoch.e; folds = 10`) +
		declare("train.t", `input = split.f; lda {}`) + declare("evaluate.each", `input = train.t.predictions`) + declare("evaluate.all", `input = train.t.predictions; over = "fold"`)})
	if !strings.Contains(run.Notes("evaluate.each"), "can never reach") || strings.Contains(run.Notes("evaluate.all"), "can never reach") {
		t.Error(run.Notes("evaluate.each"), run.Notes("evaluate.all"))
	}
}
