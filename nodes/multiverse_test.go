package nodes_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/testkit"
	"github.com/gyrus/gyrus/nodes/nodetest"
)

func TestMarginalEffectsEqualStatsmodels(t *testing.T) {
	for name, golden := range testkit.ReadJSON[map[string]struct {
		CSV  string
		Want map[string][]float64
	}](t, "testdata/effects_golden.json") {
		run := nodetest.Must(t, nodetest.Setup{Text: tableOf(t, golden.CSV) + declare("marginal_effects.x", `input = table.all; value = "v"; choices = ["a", "b", "c"]`)})
		for column, want := range golden.Want {
			testkit.Close(t, name+" "+column, run.Column("marginal_effects.x", column).Numbers, want, 1e-10)
		}
	}
}

func TestMarginalEffectsSayWhatTheyCannotTell(t *testing.T) {
	setup := func(rows, arguments string) nodetest.Setup {
		return nodetest.Setup{Text: tableOf(t, "subject,a,b,v\n"+strings.ReplaceAll(rows, " ", "\n")) + declare("marginal_effects.x", `input = table.all; value = "v";`+arguments)}
	}
	const both, complete = `choices = ["a", "b"]`, "s1,x,p,1 s1,x,q,2 s1,y,p,3 s1,y,q,4 "
	nodetest.Fails(t, setup("s1,x,p,1 s1,y,q,2", both), "cannot be told apart")
	nodetest.Fails(t, setup("s1,x,p, s1,y,q,", both), "marginal_effects.x")
	nodetest.Fails(t, setup(complete, ""), "nothing tells the pipelines apart")
	nodetest.Fails(t, setup(complete, `choices = ["a", "subject"]`), "names the subjects")

	run := nodetest.Must(t, setup(complete+"s2,x,p,9 s2,x,q,9", both))
	testkit.Close(t, "effects", run.Column("marginal_effects.x", "effect").Numbers, []float64{-1, 1, -0.5, 0.5}, 1e-12)
	testkit.Close(t, "shares", run.Column("marginal_effects.x", "variance_share").Numbers, []float64{0.8, 0.8, 0.2, 0.2}, 1e-12)
	if !strings.Contains(run.Notes("marginal_effects.x"), "s2") || !math.IsNaN(run.Column("marginal_effects.x", "ci_low").Numbers[0]) {
		t.Error("one subject is left, and has an interval or no warning:", run.Notes("marginal_effects.x"))
	}
	if run = nodetest.Must(t, setup("s1,x,p,0.1 s1,x,q,0.1 s1,y,p,0.1 s1,y,q,0.1", both)); !math.IsNaN(run.Column("marginal_effects.x", "variance_share").Numbers[0]) {
		t.Error("equal scores have shares of their variance")
	}
}

func TestASpecificationCurveStaysSmall(t *testing.T) {
	for _, pipelines := range []int{1, 3, 20_000} {
		var rows strings.Builder
		for i := range pipelines {
			fmt.Fprintf(&rows, "<%d>,%d,%d,%g\n", i%20, i/20%40, i/800, math.Sin(float64(i)))
		}
		run := nodetest.Must(t, nodetest.Setup{Text: tableOf(t, "a,b,c,v\n"+rows.String()) +
			declare("plot.x", `input = table.all; type = "specification"; y = "v"; choices = ["a", "b", "c"]`)})
		svg := nodetest.Value[*data.Figure](run, "plot.x").SVG
		if options := map[int]int{1: 3, 3: 5, 20_000: 85}[pipelines]; strings.Count(svg, "<image") != options || len(svg) > 200_000 || strings.Contains(svg, "NaN") || !strings.Contains(svg, "&lt;0&gt;") {
			t.Errorf("%d pipelines give %d rows of marks in %d bytes", pipelines, strings.Count(svg, "<image"), len(svg))
		}
	}
}
