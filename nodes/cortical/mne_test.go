package cortical_test

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/testkit"
	"github.com/gyrus/gyrus/nodes/nodetest"
)

// onHead adds the small head of testdata/golden.py to a workflow, in which @ is its folder.
func onHead(text string) nodetest.Setup {
	dir, _ := filepath.Abs("testdata")
	return nodetest.Setup{Text: strings.ReplaceAll(`
load "raw" { path = "@/noise_raw.fif" }
cortex "small" {
  path   = "@/lh.white"
  atlas = "@/lh.parts.annot"
}
forward "sphere" {
  input  = load.raw
  cortex = cortex.small
  trans  = "@/head-trans.fif"
  center = [0, 0, 0.04]
  radius = 0.09
}
`+text, "@", filepath.ToSlash(dir))}
}

// block writes a node whose arguments are each given as "name = value".
func block(node string, arguments ...string) string {
	kind, name, _ := strings.Cut(node, ".")
	return fmt.Sprintf("%s %q {\n%s\n}\n", kind, name, strings.Join(arguments, "\n"))
}

func golden(t *testing.T) map[string][][]float64 {
	return testkit.ReadJSON[map[string][][]float64](t, "testdata/golden.json")
}

// compareGains checks every channel by itself, at every ninth vertex.
func compareGains(t *testing.T, run *nodetest.Run, node string, want [][]float64) {
	t.Helper()
	gain, worst := nodetest.Value[*data.Array](run, node+".gain"), map[string]float64{}
	for i, row := range slices.Collect(slices.Chunk(gain.Data, gain.Axes[1].Len())) {
		var got []float64
		for vertex := 0; vertex < len(row); vertex += 9 {
			got = append(got, float64(row[vertex]))
		}
		testkit.Close(t, node+" at "+gain.Channels[i].Name, got, want[i], 0.01)
		worst[gain.Channels[i].Type] = max(worst[gain.Channels[i].Type], floats.Distance(got, want[i], math.Inf(1))/floats.Norm(want[i], math.Inf(1)))
	}
	t.Logf("%s differs by %v", node, worst)
}

func TestLeadFieldsMatchMNE(t *testing.T) {
	placed := []string{"input = load.raw", "cortex = cortex.small", `trans = "@/head-trans.fif"`}
	run := nodetest.Must(t, onHead(
		block("forward.bem", append(placed, `bem = "@/head-bem.fif"`)...)+
			block("forward.surfaces", append(placed, `bem = ["@/inner_skull.surf", "@/outer_skull.surf", "@/outer_skin.surf"]`)...)+
			block("forward.fif", `path = "@/eeg-fwd.fif"`)+
			block("forward.matrix", `path = "@/eeg_xyz.npy"`, "cortex = cortex.small", `names = formatlist("eeg%d", range(24, 36))`)))
	want := golden(t)
	compareGains(t, run, "forward.sphere", want["sphere"])
	compareGains(t, run, "forward.bem", want["bem"])
	compareGains(t, run, "forward.surfaces", want["bem"])
	compareGains(t, run, "forward.fif", want["sphere"][24:])
	compareGains(t, run, "forward.matrix", want["sphere"][24:])
}

func firstSamples(signal *data.Signal) (values []float64) {
	for _, row := range signal.Data {
		values = append(values, float64(row[0]), float64(row[1]))
	}
	return values
}

func TestEstimatesMatchMNE(t *testing.T) {
	want := golden(t)
	for _, source := range []string{"", `path = "@/noise-cov.fif"`} {
		run := nodetest.Must(t, onHead(block("covariance.noise", "input = load.raw", source)+
			block("inverse.all", "input = load.raw", "forward = forward.sphere", "covariance = covariance.noise", `sweep = { method = ["minimum_norm", "dspm", "sloreta"] }`, "method = each.method")+
			block("inverse.loose", "input = load.raw", "forward = forward.sphere", "covariance = covariance.noise", `method = "dspm"`, "loose = 0.2")+
			block("vertices.loose", "input = inverse.loose", "magnitude = true")+
			block("vertices.all", "input = inverse.all")+block("regions.means", "input = inverse.all", `where = each.method == "sloreta"`)))
		for _, member := range nodetest.Values[*data.Signal](run, "vertices.all") {
			method := member.Coords[0].Value
			got, theirs := firstSamples(member.Value), slices.Concat(want[method]...)
			testkit.Close(t, method, got, theirs, 0.01)
			t.Logf("%s differs by %.2g", method, floats.Distance(got, theirs, math.Inf(1))/floats.Norm(theirs, math.Inf(1)))
		}
		testkit.Close(t, "loose", firstSamples(nodetest.Value[*data.Signal](run, "vertices.loose")), slices.Concat(want["loose"]...), 0.01)
		testkit.Close(t, "regions", firstSamples(nodetest.Value[*data.Signal](run, "regions.means")), slices.Concat(want["regions"]...), 0.01)
	}
}
