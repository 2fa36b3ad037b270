package workflows

import (
	"math"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/nodetest"
)

// smallERD keeps the paper's design, with fewer samples and resamples.
var smallERD = []string{"rate=100", "electrodes=C3,Cz,C4", "runs=03,04", "resamples=200"}

func TestLowerLimbERDFindsOnlyAPlantedEffect(t *testing.T) {
	for effect, want := range map[string]string{"1": "beta_erd beta_ers", "0": ""} {
		run := nodetest.Must(t, nodetest.Setup{Path: "lower-limb-erd", Vars: append([]string{"effect=" + effect}, smallERD...), Targets: []string{"anova.conditions"}})
		p := run.Column("anova.conditions", "p_value").Numbers
		var found []string
		for i, measure := range run.Column("anova.conditions", "measure").Text {
			if p[i] < 0.05 {
				found = append(found, measure)
			}
		}
		if t.Logf("effect %s: p = %.2g", effect, p); strings.Join(found, " ") != want {
			t.Errorf("effect %s: found %v", effect, found)
		}
	}
}

func TestLowerLimbERDReadsRecordings(t *testing.T) {
	vars, dir := append([]string{"subjects=2", "conditions=L,LT", "significant_only=false"}, smallERD...), t.TempDir()
	simulated := nodetest.Must(t, nodetest.Setup{Path: "lower-limb-erd", Vars: vars, Targets: []string{"anova.conditions"}})
	simulated.Export("simulate.raw", "edf", filepath.Join(dir, "{subject}", "{condition}_{run}.edf"))
	loaded := nodetest.Must(t, nodetest.Setup{Path: "lower-limb-erd", Vars: append(vars, "data="+dir)})
	if rows := loaded.Table("anova.places").Len(); rows != 2*3 {
		t.Errorf("%d tests of frequency and latency", rows)
	}
	want := map[string]float64{}
	key := func(table *data.Table, row int) string {
		return table.Place(row, []string{"subject", "condition", "measure"}).String()
	}
	for row, value := range simulated.Column("peaks.measures", "value").Numbers {
		want[key(simulated.Table("peaks.measures"), row)] = value
	}
	got := loaded.Table("peaks.measures")
	for row, value := range loaded.Column("peaks.measures", "value").Numbers {
		// EDF rounds samples to 16 bits.
		if name := key(got, row); got.Len() != 12 || !(math.Abs(value-want[name]) < 0.5) {
			t.Errorf("%s is %g from files, and %g before", name, value, want[name])
		}
	}
}
