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

// tableOf declares table.all, read from a file with some content.
func tableOf(t *testing.T, content string) string {
	path := filepath.Join(t.TempDir(), "table.csv")
	if err := os.WriteFile(path, []byte(content), 0o666); err != nil {
		t.Fatal(err)
	}
	return declare("table.all", fmt.Sprintf("path = %q", path))
}

func TestStatisticsEqualSciPyAndStatsmodels(t *testing.T) {
	golden := testkit.ReadJSON[struct {
		CSV  string
		Want map[string]map[string][]float64
	}](t, "testdata/statistics_golden.json")
	const some, all, paired = `input = rows.some; value = "v";`, `input = table.all;`, `compare = "a"; subject = "subject"`
	text := tableOf(t, golden.CSV)
	for name, arguments := range map[string]string{
		"rows.some":                    all + `only = { b = "b0" }; drop = { c = "c1" }`,
		"summarize.all":                some + `by = "a"`,
		"t_test.one":                   some + `by = "a"; expected = 0.2; alternative = "greater"; correction = "fdr"`,
		"t_test.paired":                some + paired,
		"t_test.welch":                 some + `compare = "a"; correction = "bonferroni"`,
		"wilcoxon.paired":              some + paired,
		"wilcoxon.independent":         some + `compare = "a"`,
		"permutation_test.paired":      some + paired,
		"permutation_test.independent": some + `compare = "a"; permutations = 20000`,
		"permutation_test.drawn":       some + `compare = "a"; permutations = 12000`,
		"correlate.pearson":            all + `x = "v"; y = "w"`,
		"correlate.spearman":           all + `x = "v"; y = "w"; method = "spearman"`,
		"anova.repeated":               all + `value = "v"; within = ["a", "b", "c"]`,
		"anova.factorial":              all + `value = "v"; between = ["a", "b", "c"]`,
		"anova.mixed":                  some + `between = "group"; within = "a"`,
		"anova.one_way":                some + `within = "a"`,
	} {
		text += declare(name, arguments)
	}
	run := nodetest.Must(t, nodetest.Setup{Text: text})
	for name, columns := range golden.Want {
		for column, want := range columns {
			testkit.Close(t, name+" "+column, run.Column(name, column).Numbers, want, 1e-7)
		}
	}
	testkit.Close(t, "drawn permutations", run.Column("permutation_test.drawn", "p_value").Numbers, golden.Want["permutation_test.independent"]["p_value"], 0.05)
	if !strings.Contains(run.Notes("t_test.welch"), "tested as independent") {
		t.Error("repeated measures were tested as independent without a warning")
	}
}

func TestPublishedStatisticsFollowFromPublishedTables(t *testing.T) {
	read := func(name, file string) string {
		return declare("table."+name, fmt.Sprintf("path = %q", nodetest.Shared(t, "papers/tables/"+file)))
	}
	run := nodetest.Must(t, nodetest.Setup{Text: read("li", "001_table1.csv") + read("kitahara", "002_table1.csv") + read("yoshimura", "004_table1.csv") +
		declare("anova.peaks", `input = table.kitahara; by = "measure"; value = "value_percent"; within = "condition"; correction = "bonferroni"`) +
		declare("rows.significant", `input = anova.peaks.pairs; ranges = { p_corrected = [0, 0.05] }`) +
		declare("wilcoxon.methods", `input = table.li; value = "accuracy"; compare = "method"; against = "HGRN"; subject = "subject"`) +
		declare("correlate.size", `input = table.yoshimura; x = "n_vertices"; y = "accuracy_percent"`)})
	for _, c := range [][4]string{
		{"anova.peaks", "statistic", "%.3f", "[0.926 5.031 7.305]"},
		{"anova.peaks", "df_error", "%.0f", "[24 24 24]"},
		{"anova.peaks", "power", "%.3f", "0.865 0.964]"},
		{"rows.significant", "p_corrected", "%.3f", "[0.037 0.024]"},
		{"wilcoxon.methods", "p_value", "%.2g", "[3.1e-05 3.1e-05 0.00031 0.018 0.47]"},
		{"correlate.size", "statistic", "%.2f", "[0.73]"},
		{"correlate.size", "p_value", "%.3f", "[0.016]"},
	} {
		if got := fmt.Sprintf(c[2], run.Column(c[0], c[1]).Numbers); !strings.HasSuffix(got, c[3]) {
			t.Errorf("%s of %s is %s, want %s", c[1], c[0], got, c[3])
		}
	}
}

const smallDesign = "subject,group,condition,score\nann,x,A,1.5\nann,x,B,2.5\nbob,x,A,2\nbob,x,B,4.5\ncy,y,A,1\ncy,y,B,5\n"

func TestAnUntidyFileGivesTheCleanTest(t *testing.T) {
	untidy := "Scores f\xfcr alle\r\n\r\n" + strings.NewReplacer(",", ";", ".", ",", "\n", "\r\n\r\n").Replace(smallDesign)
	var results [][]float64
	for _, content := range []string{smallDesign, untidy} {
		run := nodetest.Must(t, nodetest.Setup{Text: tableOf(t, content) + declare("anova.a", `input = table.all; within = "condition"`)})
		results = append(results, run.Column("anova.a", "statistic").Numbers)
	}
	testkit.Close(t, "F", results[1], results[0], 0)
}

func TestOneWayGroupsMayDifferInSize(t *testing.T) {
	run := nodetest.Must(t, nodetest.Setup{Text: tableOf(t, "g,v\na,1\nb,2\nb,4\nb,3.5\nc,7\nc,5\n") + declare("anova.a", `input = table.all; between = "g"`)})
	got := append(run.Column("anova.a", "statistic").Numbers, run.Column("anova.a", "p_value").Numbers...)
	testkit.Close(t, "F and p of scipy.stats.f_oneway", got, []float64{6.735000000000005, 0.07773945351116933}, 1e-9)
}

func TestMatchingIgnoresLeadingZeros(t *testing.T) {
	listed := strings.Replace(tableOf(t, "subject\n1\n10\n"), `"all"`, `"listed"`, 1)
	run := nodetest.Must(t, nodetest.Setup{Text: tableOf(t, "subject,v\n01,1\n02,2\n10,3\n") + listed + declare("rows.r", `input = table.all; matching = table.listed; on = "subject"`)})
	testkit.Close(t, "kept", run.Column("rows.r", "v").Numbers, []float64{1, 3}, 0)
}

func TestAFaultyDesignNamesTheSubject(t *testing.T) {
	const within, paired = `within = "condition"`, `compare = "condition"; subject = "subject"`
	for _, c := range [][4]string{
		{strings.Replace(smallDesign, "bob,x,B,4.5\n", "", 1), "anova.a", within, `subject "bob" has no value for condition "B"`},
		{strings.Replace(smallDesign, "4.5", "", 1), "anova.a", within, `subject "bob" has no value for condition "B"`},
		{strings.Replace(smallDesign, "4.5", "", 1), "wilcoxon.w", paired, `subject "bob" has no value for condition "B"`},
		{smallDesign + "cy,y,A,3\n", "anova.a", within, `subject "cy" has 2 values for condition "A"`},
		{smallDesign + "cy,y,A,3\n", "t_test.t", paired, `subject "cy" has 2 values for condition "A"`},
		{"g,h,v\na,x,1\na,x,2\na,y,3\nb,x,5\n", "anova.a", `between = ["g", "h"]`, `there is no row for g "b" and h "y"`},
		{smallDesign, "t_test.t", `compare = "group"; subject = "subject"; by = "condition"`, `subject "ann" has no value for group "y"`},
		{smallDesign, "t_test.t", `by = ["subject", "condition"]`, `a sample has fewer than two values`},
		{smallDesign, "anova.a", `between = "condition"; subject = "subject"`, `subject "ann" has rows for condition "A" and`},
		{smallDesign, "summarize.s", `value = "group"`, `holds text, such as "x" in row 1`},
		{smallDesign, "t_test.t", paired + `; against = "b"`, `Did you mean "B"`},
		{smallDesign, "rows.r", `only = { subject = "anne" }`, `Did you mean "ann"`},
		{smallDesign, "plot.p", `type = "bars"`, `needs x`},
		{smallDesign, "plot.p", `type = "confusion"`, `no confusion table`},
	} {
		nodetest.Fails(t, nodetest.Setup{Text: tableOf(t, c[0]) + declare(c[1], "input = table.all;"+c[2])}, c[3])
	}
}

func TestRowsRanksAndMatches(t *testing.T) {
	run := nodetest.Must(t, nodetest.Setup{Text: tableOf(t, smallDesign) +
		declare("rows.best", `input = table.all; by = "group"; largest = "score"`) +
		declare("rows.theirs", `input = table.all; matching = rows.best; on = "subject"; columns = "score"`)})
	testkit.Close(t, "scores", run.Column("rows.theirs", "score").Numbers, []float64{2, 4.5, 1, 5}, 0)
}

func TestChoosingRowsByTestScoreIsALeakThatSummariesKeep(t *testing.T) {
	workflow, err := os.ReadFile("testdata/figures.hcl")
	if err != nil {
		t.Fatal(err)
	}
	setup := func(permission string) nodetest.Setup {
		return nodetest.Setup{Targets: []string{"summarize.best"}, Text: string(workflow) + declare("summarize.best", `input = rows.best; value = "accuracy"`) +
			declare("rows.best", `input = evaluate.score; over = ["subject"]; largest = "accuracy"; columns = "accuracy";`+permission)}
	}
	nodetest.Fails(t, setup(""), "leakage: rows are chosen by accuracy")
	summary := nodetest.Value[*data.Table](nodetest.Must(t, setup(`allow_leakage = "to show it"`)), "summarize.best")
	if leaky, err := summary.Find("", "leaky"); err != nil || leaky.Cell(0) != "true" || len(summary.Lineage) == 0 {
		t.Errorf("the summary has lost its marks: %v", summary.Names())
	}
}

func TestJoinMatchesRowsByName(t *testing.T) {
	table := func(rows ...any) *data.Table {
		out := data.NewTable(data.TextColumn("subject"), data.NumberColumn("score", ""))
		for row := range slices.Chunk(rows, 2) {
			out.AddRow(row...)
		}
		return out
	}
	join := func(other *data.Table) nodetest.Setup {
		return nodetest.Setup{Given: map[string]any{"a": table("x", 1, "y", 2), "b": other},
			Text: block("given.a", `name = "a"`) + block("given.b", `name = "b"`) + block("join.j", `inputs = { a = given.a, b = given.b }; on = "subject"`)}
	}
	if got := nodetest.Must(t, join(table("y", 20, "x", 10))).Column("join.j", "b").Numbers; !slices.Equal(got, []float64{10, 20}) {
		t.Errorf("got %v", got)
	}
	nodetest.Fails(t, join(table("y", 20)), "a has the row [subject=x], which b lacks")
	nodetest.Fails(t, join(table("x", 1, "y", 2, "z", 3)), "b has the row [subject=z], which a lacks")
	nodetest.Fails(t, join(table("x", 1, "x", 2)), "b has 2 rows for [subject=x]")
}

func TestJoinIgnoresLeadingZerosAndKeepsLeaks(t *testing.T) {
	tables := tableOf(t, "subject,v\n01,1\n02,2\n") + strings.Replace(tableOf(t, "subject,v,leaky\n2,20,true\n1,10,false\n"), `"all"`, `"other"`, 1)
	const join = `inputs = { a = table.all, b = table.other }; on = "subject";`
	run := nodetest.Must(t, nodetest.Setup{Text: tables + declare("join.j", join+`values = { b = "v" }`)})
	testkit.Close(t, "b and leaky", append(run.Column("join.j", "b").Numbers, run.Column("join.j", "leaky").Numbers...), []float64{10, 20, 0, 1}, 0)
	nodetest.Fails(t, nodetest.Setup{Text: tables + declare("join.j", join+`values = { b = "v", c = "v" }`)}, `there is no input "c"`)
}

func TestRowsLeavesOutInfiniteValues(t *testing.T) {
	run := nodetest.Must(t, nodetest.Setup{Text: tableOf(t, "v\n1\n-inf\n3\n") + declare("rows.r", `input = table.all; ranges = { v = [-9, 9] }`)})
	testkit.Close(t, "kept", run.Column("rows.r", "v").Numbers, []float64{1, 3}, 0)
}
