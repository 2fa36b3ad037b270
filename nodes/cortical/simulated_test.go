package cortical_test

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/head/anatomy"
	"github.com/gyrus/gyrus/nodes/internal/testkit"
	"github.com/gyrus/gyrus/nodes/nodetest"
)

// The simulation's skull conducts 2.5 times as well as that of the inverse, and
// its cortex has ten times the vertices. The right prior has two false regions too.
const localising = `
simulate "raw" {
  sweep    = { region = ["precentral-lh", "supramarginal-rh", "superiorfrontal-rh", "middletemporal-lh", "precuneus-lh", "lateraloccipital-rh"] }
  channels = 32
  rate     = 64
  head {}
  background { sources = 64 }
  events {
    labels   = "go"
    trials   = 40
    interval = 1
  }
  evoked {
    regions   = each.region
    amplitude = 3e-5
    latency   = 0.2
    width     = 0.1
  }
  t_map {
    name    = "all"
    regions = [each.region, "parsorbitalis-rh", "inferiorparietal-lh"]
    peak    = 7
  }
}
simulate "wrong" {
  duration = 1
  t_map {
    name    = "all"
    regions = ["parsorbitalis-rh", "inferiorparietal-lh"]
    peak    = 7
  }
}
cortex "coarse" { vertices = 2000 }
forward "sphere" {
  input  = simulate.raw
  cortex = cortex.coarse
}
epoch "trials" {
  input  = simulate.raw
  events = ["go"]
  from   = -0.5
  to     = 0.5
}
covariance "baseline" { input = epoch.trials }
inverse "minimum_norm" {
  input      = epoch.trials
  forward    = forward.sphere
  covariance = covariance.baseline
}
`

func TestARightPriorLocalisesBetterThanMinimumNorm(t *testing.T) {
	text := localising
	for name, maps := range map[string]string{"right": "raw", "wrong": "wrong"} {
		text += block("prior."+name, "input = simulate."+maps+".t_maps", "cortex = cortex.coarse", "alpha = 0.001") +
			block("inverse."+name, "input = epoch.trials", "forward = forward.sphere", "prior = prior."+name, `method = "bayes"`, "bayes { from = 0 }")
	}
	methods := []string{"minimum_norm", "right", "wrong"}
	for _, name := range methods {
		text += block("vertices."+name, "input = inverse."+name, "from = 0.125", "to = 0.25", "size = 8") + block("average."+name, "input = vertices."+name)
	}
	run, millimetres, template := nodetest.Must(t, nodetest.Setup{Text: text}), map[string]float64{}, anatomy.Template()
	cortex := nodetest.Value[*data.Cortex](run, "cortex.coarse")
	for _, name := range methods {
		for _, member := range nodetest.Values[*data.Array](run, "average."+name) {
			region := member.Coords[slices.IndexFunc(member.Coords, func(c engine.Coord) bool { return c.Name == "region" })].Value
			truth := template.At(template.Middle(template.Members()[slices.Index(template.Regions, region)]))
			mean := &data.Epochs{Info: member.Value.Info, Axes: member.Value.Axes[1:], Stored: [][]float32{member.Value.Data}}
			millimetres[name] += 1000 * r3.Norm(r3.Sub(truth, cortex.At(strongest(t, cortex, mean, 0)))) / 6
		}
	}
	if t.Log("mean error of the peak in mm:", millimetres); millimetres["right"] >= millimetres["minimum_norm"] {
		t.Error("the right prior does not help")
	}
	for _, name := range methods[1:] {
		iteration, energy := run.Column("inverse."+name+".free_energy", "iteration").Numbers, run.Column("inverse."+name+".free_energy", "free_energy").Numbers
		for i := range energy {
			if iteration[i] > 0 && energy[i] < energy[i-1]-1e-12*math.Abs(energy[i]) {
				t.Errorf("the free energy falls from %v to %v", energy[i-1], energy[i])
			}
		}
	}
}

func TestTheReferenceAndTheOrderOfCleaningDoNotMatter(t *testing.T) {
	text := block("reference.one", "input = load.raw", `channels = "eeg30"`) + block("ssp.applied", "input = reference.one")
	for name, input := range map[string]string{"raw": "load.raw", "clean": "ssp.applied"} {
		text += block("inverse."+name, "input = "+input, "forward = forward.sphere") + block("regions."+name, "input = inverse."+name)
	}
	run := nodetest.Must(t, onHead(text))
	testkit.Close(t, "regions", slices.Concat(nodetest.Value[*data.Signal](run, "regions.clean").Data...), slices.Concat(nodetest.Value[*data.Signal](run, "regions.raw").Data...), 1e-4)
}

func TestBayesSeesOnlyTrainTrialsAndBinsAsBinDoes(t *testing.T) {
	base := block("epoch.trials", "input = load.raw", "every = 0.25", "from = 0", "to = 0.25") + block("split.half", "input = epoch.trials", "test = 0.5")
	fit := func(input string) string {
		return block("inverse.x", "input = "+input, "forward = forward.sphere", `method = "bayes"`, "bayes {\nwindow = 0.1\nmax_iterations = 5\n}")
	}
	whole := nodetest.Must(t, onHead(base+fit("split.half")+block("regions.all", "input = inverse.x")+
		block("bin.after", "input = regions.all", "size = 4")+block("regions.before", "input = inverse.x", "size = 4")))
	testkit.Close(t, "bins", slices.Concat(nodetest.Value[*data.Epochs](whole, "regions.before").All()...), slices.Concat(nodetest.Value[*data.Epochs](whole, "bin.after").All()...), 1e-4)
	setup := onHead(`given "train" { name = "train" }` + "\n" + fit("given.train"))
	setup.Given = map[string]any{"train": nodetest.Value[*data.Epochs](whole, "split.half").Only(data.Train)}
	alone := nodetest.Must(t, setup)
	testkit.Close(t, "kernel", nodetest.Value[*data.Sources](alone, "inverse.x").Kernels[1].Weights, nodetest.Value[*data.Sources](whole, "inverse.x").Kernels[1].Weights, 0)
}

func TestASimulatedHelmetSurvivesFIF(t *testing.T) {
	rest := `cortex "x" { vertices = 300 }` + "\n" + block("detect.blinks", "input = local.raw", `artefact = "blink"`) + block("detect.beats", "input = local.raw", `artefact = "heartbeat"`) +
		block("forward.x", "input = local.raw", "cortex = cortex.x") + block("inverse.x", "input = local.raw", "forward = forward.x") + block("regions.x", "input = inverse.x")
	for _, sensor := range []string{"mag", "grad"} {
		first := nodetest.Must(t, nodetest.Setup{Text: "locals { raw = simulate.x }\n" + rest + block("simulate.x", fmt.Sprintf("channel_type = %q", sensor), "channels = 20", "duration = 27",
			"head {}", "background { amplitude = 1e-13 }", "blinks { amplitude = 1e-12 }", "heartbeats { amplitude = 1e-12 }")})
		path := filepath.Join(t.TempDir(), "raw.fif")
		first.Export("simulate.x", "fif", path)
		again := nodetest.Must(t, nodetest.Setup{Text: "locals { raw = load.x }\n" + rest + block("load.x", fmt.Sprintf("path = %q", path))})
		series := nodetest.Value[*data.Signal](again, "regions.x")
		testkit.Close(t, sensor, slices.Concat(series.Data...), slices.Concat(nodetest.Value[*data.Signal](first, "regions.x").Data...), 1e-4)
		if blinks, beats := again.Table("detect.blinks.events").Len(), again.Table("detect.beats.events").Len(); len(series.Data) != 68 || blinks < 2 || beats < 28 || beats > 32 {
			t.Errorf("%d regions, %d blinks and %d heartbeats", len(series.Data), blinks, beats)
		}
	}
}

func TestGroupPriorsAreOneSampleTests(t *testing.T) {
	given, branches := map[string]any{}, ""
	text := ""
	for name, values := range map[string][]float32{"a": {4, 3, 0}, "b": {5, 4, 9}, "c": {6, 5, -9}, "d": {5, -9, 4}} {
		given[name] = &data.Array{Axes: []data.Axis{{Name: "vertex", Labels: []string{"lh:0", "lh:1", "lh:2"}}}, Data: values}
		text, branches = text+fmt.Sprintf("given %q { name = %[1]q }\n", name), branches+name+" = given."+name+"\n"
	}
	run := nodetest.Must(t, nodetest.Setup{Given: given, Text: text + block("merge.maps", "inputs = {\n"+branches+"}", `dimension = "subject"`) +
		block("prior.own", "input = merge.maps") + block("prior.group", "input = merge.maps", `over = "subject"`) +
		block("prior.others", "input = prior.group.maps", "without = prior.own.maps", `where = each.subject == "d"`, "alpha = 0.05")})
	// Without d, the first two vertices have t = 5√3 and 4√3.
	testkit.Close(t, "group", run.Column("prior.group", "activity").Numbers, []float64{1}, 0)
	testkit.Close(t, "others", run.Column("prior.others", "activity").Numbers, []float64{1, 0.8}, 1e-6)
	testkit.Close(t, "threshold", run.Column("prior.others.summary", "least_t").Numbers, []float64{2.919986}, 1e-6)
}
