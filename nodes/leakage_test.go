package nodes_test

import (
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/nodetest"
)

// node writes a node on one line of Go, with ";" between its arguments.
func node(name string, arguments ...string) string {
	kind, label, _ := strings.Cut(name, ".")
	return fmt.Sprintf("%s %q {\n%s\n}\n", kind, label, strings.ReplaceAll(strings.Join(arguments, ";"), ";", "\n"))
}

func noiseWithEvents(more string) string {
	return node("simulate.raw", `channels = 6; rate = 100; events {; labels = ["a", "b"]; trials = 30; interval = 1.5; order = "random"; }`, more)
}

func decoding(input, split string) string {
	return node("split.folds", "input = "+input, split) + node("train.model", `input = split.folds; lda { shrinkage = "auto" }`) +
		node("evaluate.score", `input = train.model.predictions; over = ["fold"]`)
}

var (
	noiseTrials = node("epoch.trials", `input = simulate.raw; events = ["a", "b"]; from = 0; to = 1`)
	noiseMeans  = node("bin.means", "input = epoch.trials; width = 0.5")
	eachClass   = node("epoch.trials", `input = simulate.raw; sweep = { label = ["a", "b"] }; events = [each.label]; from = 0; to = 1`)
	patients    = node("simulate.raw", "subjects = 8; runs = 2; channels = 4; rate = 100; duration = 20") +
		node("epoch.windows", "input = simulate.raw; every = 2; from = 0; to = 2") +
		node("concat.windows", `input = epoch.windows; over = ["subject", "run"]`) + node("tangent_space.all", "input = concat.windows") +
		node("relabel.groups", `input = tangent_space.all; column = "subject"; labels = { patient = ["001", "003", "005", "007"], control = ["002", "004", "006", "008"] }`)
	eachSite = node("pick.one", `input = bin.means; sweep = { site = ["E1", "E2", "E3", "E4", "E5", "E6"] }; channels = [each.site]`)
	tuned    = noiseWithEvents("") + noiseTrials + noiseMeans + eachSite + node("split.folds", "input = pick.one; folds = 3; validation = 0.3") +
		node("train.model", "input = split.folds; lda {}") + node("select.best", `input = train.model.predictions; over = ["site"]`)
	bestSite = node("bin.mean", "input = pick.one; width = 1") + node("t_test.sites", `input = bin.mean; compare = "label"`) +
		node("select.best", `input = bin.mean; scores = t_test.sites; metric = "p_value"; goal = "lowest"; over = ["site"]`)
)

// pooledClasses decodes trials that went through a step class by class.
func pooledClasses(step, arguments string) string {
	return noiseWithEvents("") + eachClass + node(step, arguments) + node("concat.all", "input = "+step, `over = ["label"]`) + decoding("concat.all", "folds = 3")
}

// faultsOf runs a workflow, and gives the reasons for which its last node is marked.
func faultsOf(t *testing.T, setup nodetest.Setup, last string) string {
	t.Helper()
	setup.Targets = []string{last}
	run, reasons := nodetest.Must(t, setup), ""
	for _, inst := range run.Instances(run.Nodes()[len(run.Nodes())-1]) {
		reasons += fmt.Sprint(inst.Faults)
	}
	leaky := run.Table(last).Column("leaky")
	if reasons = strings.ReplaceAll(reasons, "[]", ""); (leaky != nil && slices.Contains(leaky.Numbers, 1)) != (reasons != "") {
		t.Errorf("the column leaky is %v, with the reasons %q", leaky, reasons)
	}
	return reasons
}

func TestLeaksAreMarkedAndStrictRefusesThem(t *testing.T) {
	folds := noiseWithEvents("subjects = 3") + noiseTrials + noiseMeans + node("split.folds", `input = bin.means; folds = 3; dimension = "part"`) +
		node("train.model", "input = split.folds; lda {}") + node("evaluate.each", "input = train.model.predictions")
	for name, c := range map[string]struct{ text, last, want string }{
		"patients by run":     {patients + decoding("relabel.groups", `leave_out = "run"`), "evaluate.score", `leave_out = "subject"`},
		"a number by subject": {patients + node("split.folds", `input = tangent_space.all; leave_out = "run"`) + node("train.model", `input = split.folds; target = "subject"; ridge {}`) + node("evaluate.score", `input = train.model.predictions; over = ["fold"]`), "evaluate.score", "each subject"},
		"patients on another day": {patients + node("subset.first", `input = relabel.groups; only = { run = "01" }`) + node("subset.second", `input = relabel.groups; only = { run = "02" }`) +
			node("train.model", "input = subset.first; lda {}") + node("predict.later", "input = subset.second; model = train.model") + node("evaluate.score", "input = predict.later"), "evaluate.score", "other people"},
		"fitted by class":      {pooledClasses("standardize.z", "input = epoch.trials"), "evaluate.score", "standardize was fitted to each class"},
		"thresholded by class": {pooledClasses("reject.large", `input = epoch.trials; peak_to_peak = each.label == "a" ? 0.1 : 0.2`), "evaluate.score", "reject treated the classes"},
		"chosen by a test":     {noiseWithEvents("") + noiseTrials + noiseMeans + eachSite + bestSite + decoding("select.best", "folds = 3"), "evaluate.score", "comparison of the labels"},
		"tested twice":         {noiseWithEvents("") + noiseTrials + noiseMeans + eachSite + bestSite + node("t_test.again", `input = select.best; compare = "label"`), "t_test.again", "circular"},
		"validation score":     {tuned + node("evaluate.score", `input = select.best; over = ["fold"]; role = "validation"`), "evaluate.score", "guided a choice"},
		"folds as n":           {folds + node("t_test.chance", `input = evaluate.each; over = ["part"]; value = "accuracy"; expected = 0.5`), "t_test.chance", "each part as independent"},
		"folds as subjects":    {folds + node("wilcoxon.chance", `input = evaluate.each; over = ["part"]; subject = "part"; value = "accuracy"; expected = 0.5`), "wilcoxon.chance", "each part as independent"},
		"folds and subjects":   {folds + node("t_test.chance", `input = evaluate.each; over = ["part", "subject"]; value = "accuracy"; expected = 0.5`), "t_test.chance", "9 rows of 3 people"},
		"samples as n": {noiseWithEvents("") + noiseTrials + node("average.erp", "input = epoch.trials") +
			node("t_test.window", `input = average.erp; by = ["channel", "label"]`), "t_test.window", "each time as independent"},
		"crops as n": {noiseWithEvents("") + noiseTrials + node("crop.windows", "input = epoch.trials; window = 0.5; step = 0.25") + node("bin.mean", "input = crop.windows; width = 0.5") +
			node("anova.classes", `input = bin.mean; by = ["channel"]; between = ["label"]`), "anova.classes", "90 rows of 30 trials"},
	} {
		t.Run(name, func(t *testing.T) {
			setup := nodetest.Setup{Text: c.text, Cache: t.TempDir()}
			if got := faultsOf(t, setup, c.last); !strings.Contains(got, c.want) {
				t.Errorf("it is marked for %q", got)
			}
			setup.Text, setup.Targets = c.text+"workflow { strict = true }", []string{c.last}
			nodetest.Fails(t, setup, "leakage: ", c.want, "The workflow is strict")
		})
	}
}

func TestSoundDesignsAreNotMarked(t *testing.T) {
	bySubject := patients + decoding("relabel.groups", `folds = 4; group = "subject"`)
	for name, c := range map[string]struct{ text, last string }{
		"patients by subject": {bySubject, "evaluate.score"},
		"one rule for both":   {pooledClasses("reject.large", "input = epoch.trials; peak_to_peak = 0.1"), "evaluate.score"},
		"each trial scaled":   {pooledClasses("standardize.z", `input = epoch.trials; per = "trial"`), "evaluate.score"},
		"test score":          {tuned + node("evaluate.score", `input = select.best; over = ["fold"]`), "evaluate.score"},
		"chosen on train trials": {noiseWithEvents("") + noiseTrials + node("split.folds", "input = epoch.trials; folds = 3") + node("bin.means", "input = split.folds; width = 1") + eachSite +
			node("subset.train", `input = pick.one; role = "train"`) + node("t_test.sites", `input = subset.train; compare = "label"`) +
			node("select.best", `input = pick.one; scores = t_test.sites; metric = "p_value"; goal = "lowest"; over = ["site"]`) +
			node("train.model", "input = select.best; lda {}") + node("evaluate.score", `input = train.model.predictions; over = ["fold"]`), "evaluate.score"},
		"folds that are people": {noiseWithEvents("subjects = 3") + noiseTrials + noiseMeans + node("concat.all", `input = bin.means; over = ["subject"]`) + decoding("concat.all", `leave_out = "subject"`) +
			node("evaluate.each", "input = train.model.predictions") + node("t_test.chance", `input = evaluate.each; over = ["fold"]; value = "accuracy"; expected = 0.5`), "t_test.chance"},
	} {
		if got := faultsOf(t, nodetest.Setup{Text: c.text + "workflow { strict = true }"}, c.last); got != "" {
			t.Errorf("%s: %s", name, got)
		}
	}
	// Eight people give p in 256ths, whatever the number of their windows.
	p := nodetest.Must(t, nodetest.Setup{Text: bySubject}).Column("evaluate.score", "p_value").Numbers[0] * 256
	if !slices.ContainsFunc([]float64{1, 9, 37, 93, 163, 219, 247, 255, 256}, func(tail float64) bool { return p > tail-1e-6 && p < tail+1e-6 }) {
		t.Errorf("p is %g / 256", p)
	}
}

// noiseSignal has an EEG of white noise, a second channel of another type, and an event every step seconds.
func noiseSignal(name, secondType string, labels []string, step float64) *data.Signal {
	random := rand.New(rand.NewPCG(3, 3))
	s := &data.Signal{Rate: 100, Length: int(100 * step * float64(len(labels)+1)), Recording: name}
	for _, channel := range []data.Channel{{Name: "Cz", Type: "eeg", Unit: "V"}, {Name: "Aux", Type: secondType, Unit: "V"}} {
		row := make([]float32, s.Length)
		for i := range row {
			row[i] = float32(random.NormFloat64() * 1e-5)
		}
		s.Channels, s.Data = append(s.Channels, channel), append(s.Data, row)
	}
	for i, label := range labels {
		s.Events = append(s.Events, data.Event{Onset: float64(i) * step, Label: label})
	}
	return s
}

func randomLabels(count, repeats int) (labels []string) {
	random := rand.New(rand.NewPCG(4, 4))
	for range count {
		labels = append(labels, slices.Repeat([]string{string("ab"[random.IntN(2)])}, repeats)...)
	}
	return labels
}

func TestLeaksInTheSamplesAreMarked(t *testing.T) {
	labels := randomLabels(40, 1)
	photodiode, rounded := noiseSignal("one", "misc", labels, 2), noiseSignal("two", "eeg", labels, 2)
	for i, label := range labels {
		if label == "a" {
			photodiode.Data[1][200*i+i%30] = 1 // at a time that varies
		}
	}
	for _, row := range rounded.Data {
		for i, value := range row {
			row[i] = float32(int(value * 1e7)) // another unit and precision
		}
	}
	given := map[string]any{"plain": noiseSignal("one", "eeg", labels, 2), "rounded": rounded, "photodiode": photodiode, "idle": noiseSignal("one", "misc", labels, 2),
		"halves": noiseSignal("one", "eeg", randomLabels(35, 2), 1), "touching": noiseSignal("one", "eeg", randomLabels(100, 1), 1)}
	for names, want := range map[string]string{"plain rounded": "80 of the 80", "photodiode": `"Aux" is no brain signal`, "halves": "windows of a longer stretch", "idle": "", "touching": ""} {
		text := node("given.raw", `sweep = { run = ["`+strings.ReplaceAll(names, " ", `", "`)+`"] }; name = each.run`) +
			strings.Replace(noiseTrials, "simulate", "given", 1) + node("concat.all", `input = epoch.trials; over = ["run"]`)
		if strings.Contains(names, " ") {
			text += decoding("concat.all", `leave_out = "run"`)
		} else {
			text += decoding("concat.all", "folds = 4")
		}
		if got := faultsOf(t, nodetest.Setup{Text: text, Given: given}, "evaluate.score"); !strings.Contains(got, want) || want == "" && got != "" {
			t.Errorf("%s is marked for %q", names, got)
		}
	}
}

func TestExportsCarryTheirLineage(t *testing.T) {
	run := nodetest.Must(t, nodetest.Setup{Text: noiseWithEvents("") + noiseTrials + node("xdawn.spatial", "input = epoch.trials") +
		node("epoch.wide", `input = simulate.raw; events = ["a", "b"]; from = 0; to = 2`)})
	for _, c := range []struct{ node, format, want string }{
		{"xdawn.spatial", "mat", "xdawn had seen"}, {"epoch.trials", "mat", ""}, {"epoch.trials", "fif", ""}, {"epoch.wide", "fif", "cut from the same samples"},
	} {
		path := filepath.Join(t.TempDir(), "saved."+c.format)
		run.Export(c.node, c.format, path)
		text := node("load.saved", fmt.Sprintf("path = %q", path)) + decoding("load.saved", "folds = 3")
		if got := faultsOf(t, nodetest.Setup{Text: text}, "evaluate.score"); !strings.Contains(got, c.want) || c.want == "" && got != "" {
			t.Errorf("%s as %s is marked for %q", c.node, c.format, got)
		}
	}
}

func TestRandomSoundWorkflowsAreNotMarkedAndRarelySignificant(t *testing.T) {
	random, significant, scores := rand.New(rand.NewPCG(7, 7)), 0, 0
	one := func(options ...string) string { return options[random.IntN(len(options))] }
	for draw := range 30 {
		text := "workflow { strict = true }\n" + node("simulate.raw", fmt.Sprint("seed = ", draw), `subjects = 8; runs = 2; channels = 4; rate = 50; events {; labels = ["a", "b"]; order = "random"`,
			one("trials = 10", "trials = 20"), one("interval = 1", "interval = 1.5"), "}") +
			node("filter.band", "input = simulate.raw", one("low = 1", "low = 8; high = 12")) + strings.Replace(noiseTrials, "simulate.raw", "filter.band", 1) +
			node("concat.all", `input = epoch.trials; over = ["run"]`) +
			node("split.folds", "input = concat.all", one(`leave_out = "run"`, "folds = 3", "test = 0.5", "folds = 2; validation = 0.2"))
		features := one("csp.features", "tangent_space.features", "bin.features")
		text += node(features, "input = split.folds", map[string]string{"csp.features": "components = 2", "bin.features": "width = 0.5"}[features])
		text += node("train.model", "input = "+features, `lda { shrinkage = "auto" }`) + node("evaluate.score", `input = train.model.predictions; over = ["fold"]`)
		run := nodetest.Must(t, nodetest.Setup{Text: text, Store: engine.StoreNone})
		for _, p := range run.Column("evaluate.score", "p_value").Numbers {
			if scores++; p < 0.05 {
				significant++
			}
		}
	}
	// 21 is the 99th percentile of 240 draws at 5 %.
	if t.Logf("%d of %d have p < 0.05", significant, scores); significant > 21 {
		t.Error("that is too many")
	}
}

// Narrow bands and single channels are where different trials are most alike.
func TestRealTrialsAreHardlyEverTakenForCopies(t *testing.T) {
	run := nodetest.Must(t, nodetest.Setup{Text: node("load.raw", fmt.Sprintf("path = %q", nodetest.Shared(t, "data/eegmat")+"/Subject{subject}_1.edf")) +
		node("pick.some", `input = load.raw; sweep = { channels = [["O1"], ["Fp1", "Cz", "O1"]] }; channels = each.channels`) +
		node("filter.band", "input = pick.some; sweep = { band = { none = null, alpha = [9, 11], delta = [0.5, 4] } }; skip = each.band == null; low = each.band[0]; high = each.band[1]") +
		node("epoch.windows", "input = filter.band; every = 1; from = 0; to = 1") + node("concat.all", `input = epoch.windows; over = ["subject"]`)})
	for _, member := range nodetest.Values[*data.Epochs](run, "concat.all") {
		var sides [2][]data.Trial
		for i, trial := range member.Value.Trials {
			sides[i%2] = append(sides[i%2], trial)
		}
		found := (data.Lineage{{Seen: data.Spans(sides[0])}}).Copies(sides[1])
		if t.Logf("%s: %d of %d", member.Coords, len(found), len(sides[1])); 200*len(found) > len(sides[1]) {
			t.Error("evaluate would mark that")
		}
	}
}
