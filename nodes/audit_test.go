package nodes_test

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gyrus/gyrus/cache"
	"github.com/gyrus/gyrus/dsl"
	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes"
	"github.com/gyrus/gyrus/nodes/audit"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/nodetest"
)

// audited gives the verdicts, and the number of instances of each kind. The
// static rules are switched off: every node is allowed to leak.
func audited(t *testing.T, text string, permutations int) (verdicts *data.Table, instances map[string]int) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "main.hcl")
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	workflow, diags := dsl.Load(path, dsl.Options{Kinds: nodes.Catalogue()})
	graph, _, _ := workflow.Select([]string{"evaluate.score"})
	for _, each := range graph.Needed() {
		each.AllowLeakage = "the audit must do without the rules"
	}
	layout, problems := engine.Expand(t.Context(), graph)
	if diags.HasErrors() || problems != nil {
		t.Fatal(diags, problems)
	}
	plan, err := audit.New(graph, layout, permutations)
	if err != nil {
		t.Fatal(err)
	}
	store, err := cache.Open(t.TempDir(), cache.Options{NoIndex: true})
	if layout, problems = engine.Expand(t.Context(), plan.Graph); err != nil || problems != nil {
		t.Fatal(err, problems)
	}
	defer store.Close()
	outcome := layout.Run(t.Context(), engine.Options{Cache: store})
	results := outcome.Results(plan.Verdicts.Node)
	if len(results) == 0 {
		t.Fatal(outcome.Failures())
	}
	verdicts, instances = &data.Table{}, map[string]int{}
	if err := outcome.Use(t.Context(), results[0], 0, func(value any) error { verdicts.Append(nil, value.(*data.Table)); return nil }); err != nil {
		t.Fatal(err)
	}
	for _, each := range outcome.Nodes() {
		instances[each.Kind.Name] += len(outcome.Instances(each))
	}
	return verdicts, instances
}

func TestAnAuditAloneFindsTheLeaksInAGraph(t *testing.T) {
	trials := noiseWithEvents("") + noiseTrials
	twoBlocks := strings.Replace(trials, `"random"`, `"blocks"`, 1) + noiseMeans
	for name, c := range map[string]struct{ text, want string }{
		"xdawn above the split": {trials + node("xdawn.spatial", "input = epoch.trials") + decoding("xdawn.spatial", "folds = 3"), "leak"},
		"fitted by class":       {pooledClasses("standardize.z", "input = epoch.trials"), "leak"},
		"chosen by a test":      {trials + noiseMeans + eachSite + bestSite + decoding("select.best", "folds = 3"), "leak"},
		"validation score":      {tuned + node("evaluate.score", `input = select.best; over = ["fold"]; role = "validation"`), "leak"},
		"patients by run":       {patients + decoding("relabel.groups", `leave_out = "run"`), "leak"},
		"patients by subject":   {patients + decoding("relabel.groups", `folds = 4; group = "subject"`), "sound"},
		"test score":            {tuned + node("evaluate.score", `input = select.best; over = ["fold"]`), "sound"},
		"a number by subject": {patients + node("split.folds", `input = tangent_space.all; leave_out = "run"`) + node("train.model", `input = split.folds; target = "subject"; ridge {}`) +
			node("evaluate.score", `input = train.model.predictions; over = ["fold"]`), "leak"},
		"two blocks": {twoBlocks + decoding("bin.means", "folds = 3"), "unknown"},
	} {
		if verdicts, _ := audited(t, c.text, 40); verdicts.Column("verdict").Text[0] != c.want {
			t.Errorf("%s: %+v", name, verdicts.Columns)
		}
	}
}

func TestAnAuditOfNoiseHasUniformPValuesAndReusesWhatIgnoresLabels(t *testing.T) {
	const subjects = 40
	verdicts, instances := audited(t, noiseWithEvents("subjects = 40")+noiseTrials+noiseMeans+decoding("bin.means", "folds = 2"), 19)
	distance := 0.0
	for i, p := range slices.Sorted(slices.Values(verdicts.Column("p_value").Numbers)) {
		distance = max(distance, math.Abs(p-(float64(i)+0.5)/subjects))
	}
	// Kolmogorov's 1 % level.
	if distance > 1.63/math.Sqrt(subjects) || slices.Contains(verdicts.Column("verdict").Text, "leak") || instances["bin"] != subjects || instances["split"] != 20*subjects {
		t.Errorf("p is %.2f from uniform, with %v and %v", distance, verdicts.Column("verdict").Text, instances)
	}
}

func TestAnAuditFindsRealMotorImagerySound(t *testing.T) {
	text := node("load.raw", `path = "`+nodetest.Shared(t, "data/eegmmidb")+`/S001/S001R{run}.edf"; where = contains(["06", "10", "14"], each.run)`) +
		node("filter.band", "input = load.raw; low = 8; high = 30") + node("epoch.trials", `input = filter.band; events = ["T1", "T2"]; from = 0.5; to = 3.5`) +
		node("concat.all", `input = epoch.trials; over = ["run"]`) + node("split.folds", `input = concat.all; leave_out = "run"`) + node("csp.spatial", "input = split.folds") +
		node("train.model", "input = csp.spatial; lda {}") + node("evaluate.score", `input = train.model.predictions; over = ["fold"]`)
	if verdicts, _ := audited(t, text, 49); verdicts.Column("verdict").Text[0] != "sound" || verdicts.Column("p_value").Numbers[0] != 0.02 {
		t.Errorf("%+v", verdicts.Columns)
	}
}
