package nodes_test

import (
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/testkit"
	"github.com/gyrus/gyrus/nodes/nodetest"
)

const trials = `
simulate "raw" {
  runs = 3
  rate = 50
  events {
    labels   = ["a", "b"]
    trials   = 15
    interval = 2
  }
  rhythm {
    channels  = ["E1"]
    low       = 8
    high      = 12
    amplitude = 3e-5
    change {
      events = ["a"]
      from   = 0
      to     = 1.5
      power  = 0.1
    }
  }
}
variable "to" { default = 1.5 }
epoch "runs" {
  input  = simulate.raw
  events = ["a", "b"]
  from   = 0
  to     = var.to
}
concat "all" {
  input = epoch.runs
  over  = ["run"]
}
`

// block writes a node from arguments separated by semicolons.
func block(header, body string) string {
	kind, name, _ := strings.Cut(header, ".")
	return kind + ` "` + name + "\" {\n" + strings.ReplaceAll(body, ";", "\n") + "\n}\n"
}

func scoring(input string) string {
	return block("train.t", "input = "+input+"; lda {}") + block("evaluate.e", `input = train.t.predictions; over = ["fold"]`)
}

func TestShuffledLabelsScoreAtChance(t *testing.T) {
	run := nodetest.Must(t, nodetest.Setup{Text: trials + block("relabel.r", "input = concat.all; sweep = { seed = range(21) }; seed = each.seed; shuffle = each.seed > 0") +
		block("split.s", "input = relabel.r; folds = 5") + block("csp.c", "input = split.s") + scoring("csp.c")})
	if accuracy := run.Column("evaluate.e", "accuracy").Numbers; accuracy[0] < 0.9 || stat.Mean(accuracy[1:], nil) > 0.55 || stat.Mean(accuracy[1:], nil) < 0.43 {
		t.Errorf("true labels, then shuffled ones: %v", accuracy)
	}
}

func TestLeaksAreRefusedUnlessAllowed(t *testing.T) {
	swept := block("split.s", "input = concat.all; folds = 3; validation = 0.3") + block("csp.c", "input = split.s; sweep = { n = [1, 2] }; components = each.n") + block("train.t", "input = csp.c; lda {}")
	for name, c := range map[string]struct{ text, vars, want string }{
		"fit above split":    {text: block("csp.c", "input = concat.all; PERMIT") + block("split.s", "input = csp.c; folds = 3") + scoring("split.s"), want: "csp.c is fitted on the labels of all the trials that split.s"},
		"permit on split":    {text: block("csp.c", "input = concat.all") + block("split.s", "input = csp.c; folds = 3; PERMIT") + scoring("split.s"), want: "csp.c is fitted"},
		"no split":           {text: block("csp.c", "input = concat.all") + block("train.t", "input = csp.c; lda {}") + block("evaluate.e", "input = train.t.predictions; PERMIT"), want: "train.t is trained on all the trials"},
		"predict seen":       {text: block("train.t", "input = concat.all; lda {}; PERMIT") + block("predict.p", "input = epoch.runs; model = train.t") + block("evaluate.e", "input = predict.p"), want: "train.t has seen the labels of 30 of the 30 test trials, such as trial 0"},
		"overlapping epochs": {text: block("split.s", "input = concat.all; folds = 3; PERMIT") + block("csp.c", "input = split.s") + scoring("csp.c"), vars: "to=2.5", want: "share samples with trials on the other side"},
		"choice by test score": {text: swept + block("evaluate.v", "input = train.t.predictions") + block("select.b", `input = train.t.predictions; scores = evaluate.v; over = ["n"]; PERMIT`) +
			block("evaluate.e", `input = select.b; over = ["fold"]`), want: "select.b chooses by evaluate.v"},
		"validation pooled over folds": {text: swept + block("evaluate.v", `input = train.t.predictions; role = "validation"; over = ["fold"]`) +
			block("select.b", `input = train.t.predictions; scores = evaluate.v; over = ["n"]; PERMIT`) + block("evaluate.e", `input = select.b; over = ["fold"]`), want: "has seen the labels of"},
	} {
		t.Run(name, func(t *testing.T) {
			setup := nodetest.Setup{Text: trials + strings.ReplaceAll(c.text, "PERMIT", ""), Vars: strings.Fields(c.vars)}
			nodetest.Fails(t, setup, c.want, "allow_leakage")
			setup.Text = trials + strings.ReplaceAll(c.text, "PERMIT", `allow_leakage = "as published"`)
			if leaky := nodetest.Must(t, setup).Column("evaluate.e", "leaky").Numbers; slices.Contains(leaky, 0) {
				t.Errorf("leaky is %v", leaky)
			}
		})
	}
}

func TestNestedSelectionIsNotLeaky(t *testing.T) {
	run := nodetest.Must(t, nodetest.Setup{Text: trials + block("split.outer", `input = concat.all; leave_out = "run"`) + block("csp.outer", "input = split.outer") +
		block("split.inner", `input = split.outer; folds = 3; dimension = "inner"`) + block("csp.inner", "input = split.inner") +
		block("train.inner", `input = csp.inner; sweep = { c = [1e-6, 10] }; logistic {; penalty = "l1"; c = each.c;}`) +
		block("train.outer", `input = csp.outer; sweep = { c = [1e-6, 10] }; logistic {; penalty = "l1"; c = each.c;}`) +
		block("evaluate.inner", `input = train.inner.predictions; role = "validation"; over = ["inner"]`) +
		block("select.best", `input = train.outer.predictions; scores = evaluate.inner; over = ["c"]`) + block("evaluate.e", `input = select.best; over = ["fold"]`)})
	if chosen := run.Column("select.best.choice", "c").Text; !slices.Equal(chosen, []string{"10", "10", "10"}) {
		t.Errorf("chose %v", chosen)
	}
	if run.Column("evaluate.e", "leaky").Numbers[0] != 0 || run.Column("evaluate.e", "accuracy").Numbers[0] < 0.9 {
		t.Errorf("scores: %+v", run.Table("evaluate.e"))
	}
}

func TestStandardizeFitsOnTrainTrialsOnly(t *testing.T) {
	run := nodetest.Must(t, nodetest.Setup{Text: trials + block("split.s", "input = concat.all; test = 0.3") + block("standardize.z", "input = split.s") + block("standardize.raw", "input = simulate.raw")})
	var first, signal []float64
	for _, trial := range nodetest.Value[*data.Epochs](run, "standardize.z").Only(data.Train).All() {
		first = append(first, float64(trial[0]))
	}
	for _, value := range nodetest.Value[*data.Signal](run, "standardize.raw").Data[3] {
		signal = append(signal, float64(value))
	}
	for _, values := range [][]float64{first, signal} {
		mean, deviation := stat.PopMeanStdDev(values, nil)
		testkit.Close(t, "mean and deviation", []float64{mean, deviation}, []float64{0, 1}, 1e-6)
	}
}

func TestEpochsAreHalfOpenAndNeverCrossABreak(t *testing.T) {
	signal := &data.Signal{Rate: 2, Length: 12, Data: [][]float32{{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11}}, Breaks: []float64{3}}
	signal.Channels = []data.Channel{{Name: "Cz", Type: "eeg"}}
	signal.Events = []data.Event{{Onset: 1, Label: "769"}, {Onset: 3, Label: "769"}, {Onset: 4, Label: "Go"}, {Onset: 5.5, Label: "769"}}
	run := nodetest.Must(t, nodetest.Setup{Given: map[string]any{"s": signal}, Text: block("given.s", `name = "s"`) +
		block("epoch.e", `input = given.s; events = { x = [769, "go"] }; from = -0.5; to = 1; baseline = [0, 1]`)})
	testkit.Close(t, "samples", slices.Concat(nodetest.Value[*data.Epochs](run, "epoch.e").All()...), []float32{-1.5, -0.5, 0.5, -1.5, -0.5, 0.5}, 0)
	if notes := run.Notes("epoch.e"); !strings.Contains(notes, "into a pause or missing samples: trial 1") || !strings.Contains(notes, "end of the recording: trial 3") {
		t.Error(notes)
	}
}
