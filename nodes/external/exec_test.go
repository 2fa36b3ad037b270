package external_test

import (
	"fmt"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/testkit"
	"github.com/gyrus/gyrus/nodes/nodetest"
)

// python is the one test dependency that CI installs and `go test` may lack.
func python(t *testing.T) string {
	for _, candidate := range []string{"/usr/bin/python3", "python3"} {
		if exec.Command(candidate, "-c", "import numpy").Run() == nil {
			return candidate
		}
	}
	testkit.Unavailable(t, "this test needs Python with NumPy")
	return ""
}

func TestTheExampleDecodes(t *testing.T) {
	run := nodetest.Must(t, nodetest.Setup{Path: filepath.Join(testkit.Root(), "docs", "examples", "exec"), Vars: []string{"python=" + python(t)}})
	if run.Column("evaluate.score", "leaky").Cell(0) != "false" {
		t.Error("the example is marked leaky")
	}
	if shape := data.DescribeAxes(nodetest.Value[*data.Epochs](run, "exec.hjorth").Axes); shape != "channel (8) x parameter (2)" || run.Column("evaluate.score", "accuracy").Numbers[0] < 0.8 {
		t.Errorf("%s: %+v", shape, run.Table("evaluate.score"))
	}
}

func TestEveryTypeComesBack(t *testing.T) {
	step := func(name, input, returns, code string) string {
		return `exec "` + name + `" {;input = ` + input + `;returns = "` + returns + `";command = ["` + python(t) + `", "-c", "import os, numpy as np\nos.chdir('{exchange}')\nx = np.load('input.npy')\n` + code + `"];};`
	}
	workflow := func(steps ...string) nodetest.Setup {
		return nodetest.Setup{Text: strings.ReplaceAll(`simulate "s" {;events { labels = ["a", "b"] };};epoch "e" {;input = simulate.s;events = ["a", "b"];from = 0;to = 0.1;}
split "f" {;input = epoch.e;test = 0.5;};`+strings.Join(steps, ""), ";", "\n")}
	}
	run := nodetest.Must(t, workflow(
		step("signal", "simulate.s", "signal", `np.save('output.npy', np.asfortranarray(-x.astype(float)))`),
		step("array", "epoch.e", "array", `np.save('output.npy', x[0, :2, :3])`),
		step("guess", "split.f", "predictions", `np.save('output.npy', np.tile([0.75, 0.25], (len(x), 1)))`),
		`evaluate "score" { input = exec.guess };`,
	))
	original, negated := nodetest.Value[*data.Signal](run, "simulate.s"), nodetest.Value[*data.Signal](run, "exec.signal")
	if negated.Data[3][7] != -original.Data[3][7] || negated.Channels[3].Unit != "V" || len(negated.Events) != 40 {
		t.Errorf("the signal came back with %+v", negated.Channels)
	}
	if array := nodetest.Value[*data.Array](run, "exec.array"); data.DescribeAxes(array.Axes) != "axis1 (2) x axis2 (3)" || run.Column("evaluate.score", "correct").Numbers[0] != 10 {
		t.Errorf("%+v, %+v", array, run.Table("evaluate.score"))
	}
	const ownScore = `;returns = "table";command = ["%s", "-c", "open('{exchange}/output.csv', 'w').write('accuracy' + chr(10) + '1')"];};`
	for _, input := range []string{"input = train.t.predictions", "inputs = { guesses = train.t.predictions }"} {
		nodetest.Fails(t, workflow(`train "t" {;input = split.f;sweep = { n = [1, 2] };lda {};};exec "score" {;`+input+fmt.Sprintf(ownScore, python(t)),
			`select "best" {;input = train.t.predictions;scores = exec.score;over = "n";}`), "leakage: select")
	}
	nodetest.Fails(t, workflow(
		step("fewer", "epoch.e", "epochs", `np.save('output.npy', x[1:])`),
		step("shorter", "simulate.s", "signal", `np.save('output.npy', x[:, ::2])`),
		step("unsplit", "epoch.e", "predictions", `np.save('output.npy', np.tile([1, 0], (len(x), 1)))`), `evaluate "score" { input = exec.unsplit };`,
	), "there are 40 trials", "are not the input's", "exec.unsplit has seen the labels")
}
