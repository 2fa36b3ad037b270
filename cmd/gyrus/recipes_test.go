package main

import (
	"cmp"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/nodetest"
)

func TestRecipesRunOnRealRecordings(t *testing.T) {
	recipes, recordings := codeBlocks(t, "docs/recipes.md", "hcl"), nodetest.Shared(t, "data")
	const onEEGLAB = `load "raw" { path = "${var.data}/eeglab/eeglab_data.set" }
cortex "white" { vertices = 500 }
montage "sites" { input = load.raw }
forward "bem" {
  input  = montage.sites
  cortex = cortex.white
}
`
	checks := []struct {
		name, text string
		holds      func(run *nodetest.Run) bool
	}{
		{"quality", recipes[0], func(run *nodetest.Run) bool { return run.Table("bad_channels.prep.reasons").Len() > 0 }},
		{"ica", recipes[1], func(run *nodetest.Run) bool {
			return strings.Count(run.Notes("ica.clean"), "chosen for another fit") == 1 && strings.Contains(run.Notes("bad_channels.listed"), "EEG T4")
		}},
		{"erp", recipes[2], func(run *nodetest.Run) bool { return run.Table("summarize.subjects").Len() == 20 }},
		{"clusters", recipes[2] + recipes[3], func(run *nodetest.Run) bool {
			return strings.Contains(run.Notes("cluster_test.groups"), "10 and 10 independent subjects") && run.Column("cluster_test.groups", "df").Numbers[0] == 18
		}},
		{"time-frequency", recipes[4], func(run *nodetest.Run) bool {
			return slices.Max(nodetest.Value[*data.Array](run, "baseline.change").Data) > 3
		}},
		{"over time", recipes[5], func(run *nodetest.Run) bool {
			auc := run.Column("evaluate.course", "auc").Numbers
			peak := slices.Index(auc, slices.Max(auc))
			best, corrected := run.Column("evaluate.course", "time").Numbers[peak], run.Column("evaluate.course", "p_value").Numbers[peak]*float64(len(auc))
			return corrected < 0.05 && best > 0.1 && best < 0.35
		}},
		{"connectivity", recipes[6], func(run *nodetest.Run) bool {
			values := nodetest.Value[*data.Array](run, "average.group").Data
			return slices.Min(values) == 0 && slices.Max(values[19*19:]) > slices.Max(values[:19*19]) // alpha is the rhythm of rest
		}},
		{"reaction times", recipes[7], func(run *nodetest.Run) bool {
			return len(nodetest.Value[*data.Epochs](run, "epoch.responses").Trials) == 74 && run.Column("average.fast.counts", "n").Numbers[0] < 74
		}},
		{"regression", recipes[8], func(run *nodetest.Run) bool { return run.Column("evaluate.fit", "r").Numbers[0] > 0 }},
		{"evoked sources", onEEGLAB + codeBlocks(t, "docs/sources.md", "hcl")[1], func(run *nodetest.Run) bool { return run.Table("rows.peak").Len() == 500 }},
	}
	for _, check := range checks {
		t.Run(check.name, func(t *testing.T) {
			dir := t.TempDir()
			if err := cmp.Or(os.WriteFile(filepath.Join(dir, "main.hcl"), []byte("variable \"data\" { type = path }\n"+check.text), 0o666),
				os.WriteFile(filepath.Join(dir, "sheet.csv"), []byte(codeBlocks(t, "docs/recipes.md", "csv")[0]), 0o666)); err != nil {
				t.Fatal(err)
			}
			if !check.holds(nodetest.Must(t, nodetest.Setup{Path: dir, Vars: []string{"data=" + recordings}})) {
				t.Error("its result is not what the recipe promises")
			}
		})
	}
}
