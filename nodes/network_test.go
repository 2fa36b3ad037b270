package nodes_test

import (
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/nodetest"
)

const evokedAtE3 = `
variable "amplitude" { default = 2e-5 }
simulate "raw" {
  rate = 50
  events {
    labels   = ["a", "b"]
    trials   = 200
    interval = 1
  }
  evoked {
    channels  = ["E3"]
    events    = ["a"]
    amplitude = var.amplitude
    latency   = 0.2
    width     = 0.05
  }
}
standardize "raw" { input = simulate.raw }
epoch "trials" {
  input  = standardize.raw
  events = ["a", "b"]
  from   = 0
  to     = 0.5
}
split "s" {
  input      = epoch.trials
  test       = 0.4
  validation = 0.2
}
`

const smallEEGNet = `conv {; filters = 4; kernel = [1, 9]; bias = false; }; batch_norm {}; depthwise_conv {; kernel = ["all", 1]; multiplier = 2; max_norm = 1; }
batch_norm {}; activation { function = "elu" }; average_pool { size = 4 }; dropout { rate = 0.25 }`

func networkOn(input, body string) string {
	return block("train.t", "input = "+input+"; network {;"+body+";}")
}

func TestNetworksFindOnlyAPlantedResponse(t *testing.T) {
	for name, layers := range map[string]string{"EEGNet": smallEEGNet, "GRU": "gru { units = 8 }; max_pool { size = 5 }"} {
		setup := nodetest.Setup{Text: evokedAtE3 + networkOn("split.s", "learning_rate = 0.01; epochs = 30; patience = 5;"+layers) + block("evaluate.e", "input = train.t.predictions") +
			block("saliency.s", "input = split.s; model = train.t") + block("saliency.smooth", "input = split.s; model = train.t; smooth_grad { repeats = 3 }") +
			block("occlusion.keep", `input = split.s; model = train.t; metric = "auc"`) + block("occlusion.drop", `input = split.s; model = train.t; mode = "drop"`)}
		run := nodetest.Must(t, setup)
		if accuracy := run.Column("evaluate.e", "accuracy").Numbers[0]; accuracy < 0.75 {
			t.Errorf("%s: accuracy %.3f", name, accuracy)
		}
		for port, column := range map[string]string{"saliency.s.channels": "saliency", "saliency.smooth.channels": "saliency", "occlusion.keep": "weight", "occlusion.drop": "weight"} {
			if weights := run.Column(port, column).Numbers; floats.MaxIdx(weights) != 2 || column == "weight" && (weights[2] != 1 || slices.Min(weights) != 0) {
				t.Errorf("%s: %s is %.2f", name, port, weights)
			}
		}
		if values := nodetest.Value[*data.Array](run, "saliency.s"); values.Data[2*25+10] <= 0 || len(values.Channels) != 8 {
			t.Errorf("%s: the response's peak has the saliency %g for its class", name, values.Data[2*25+10])
		}
		setup.Vars, setup.Targets = []string{"amplitude=0"}, []string{"evaluate.e"}
		if accuracy := nodetest.Must(t, setup).Column("evaluate.e", "accuracy").Numbers[0]; math.Abs(accuracy-0.5) > 0.12 {
			t.Errorf("%s: accuracy %.3f without a response", name, accuracy)
		}
	}
}

func TestFoldsStartFromDifferentWeights(t *testing.T) {
	// Untrained, so that a map shows the first weights alone.
	run := nodetest.Must(t, nodetest.Setup{Text: evokedAtE3 + block("split.folds", "input = epoch.trials; folds = 2") +
		networkOn("split.folds", "learning_rate = 1e-9; epochs = 1") + block("saliency.s", "input = split.folds; model = train.t")})
	maps := nodetest.Values[*data.Array](run, "saliency.s")
	var product float64
	for i, value := range maps[0].Value.Data {
		product += float64(value*maps[1].Value.Data[i]) / float64(len(maps[0].Value.Data))
	}
	if !(math.Abs(product) < 0.2) {
		t.Errorf("the maps of two folds correlate by %.2f", product)
	}
}

func TestANetworkIsTheSameForAnyJobs(t *testing.T) {
	var models []*data.Model
	for _, jobs := range []int{1, 3} {
		run := nodetest.Must(t, nodetest.Setup{Jobs: jobs, Text: evokedAtE3 + networkOn("split.s", `epochs = 2; batch = 200; class_weights = "balanced";`+smallEEGNet+"; gru { units = 4 }")})
		models = append(models, nodetest.Value[*data.Model](run, "train.t"))
		if roles := run.Column("train.t.history", "role").Text; !slices.Equal(roles, []string{"train", "validation", "train", "validation"}) {
			t.Errorf("history of %v", roles)
		}
	}
	if !reflect.DeepEqual(models[0], models[1]) {
		t.Error("the models differ")
	}
}

func TestMistakesInANetworkAreShownAtTheirLine(t *testing.T) {
	for body, want := range map[string][]string{
		"max_pool { size = [1, 5] }; max_pool { size = [1, 6] }": {"max_pool receives 8 x 5 x 1", "too few columns for a size of 6", "size = [1, 6]"},
		"flatten {}; conv {; filters = 2; kernel = 3;}":          {"conv receives a flat list of 200 values", "kernel = 3"},
		"flatten {}; gru { units = 3 }":                          {"no sequence of columns", "gru { units = 3 }"},
		"dense { units = 5 }":                                    {"has 5 units, but must give 2 scores"},
		"dense {}; dropout { rate = 0.1 }":                       {"at least one unit", "dense {}"},
		`dense {; units = 3; activation = "softmax";}; dense {}`: {"Softmax belongs to the last"},
		"sinc_conv { filters = 2 }":                              {"half the sampling rate (25 Hz)"},
		"class_weights = { A = 2 }":                              {`no class "A"`, `Did you mean "a"`},
		`head {; name = "h"; column = "mood";}`:                  {`no column "mood"`},
		`match { layer = "nothing" }`:                            {`no layer called "nothing"`},
		"conv {; filters = 2; kernel = [1, 2, 3];}":              {"one size or two"},
		"learning_rate = 1e30; dense {; units = 4; activation = \"relu\";}; dense {; units = 4; activation = \"relu\";}": {"the loss turned NaN", "Lower learning_rate"},
	} {
		nodetest.Fails(t, nodetest.Setup{Text: evokedAtE3 + networkOn("split.s", body)}, want...)
	}
	nodetest.Fails(t, nodetest.Setup{Text: evokedAtE3 + block("split.plain", "input = epoch.trials; folds = 2") + networkOn("split.plain", "patience = 3")}, "no validation trials to stop on")
	broken := &data.Epochs{Axes: []data.Axis{data.CountAxis("feature", 1)}, Trials: []data.Trial{{Label: "a"}, {Label: "b", Number: 1}}, Stored: [][]float32{{1}, {float32(math.NaN())}}}
	nodetest.Fails(t, nodetest.Setup{Given: map[string]any{"x": broken}, Text: block("given.x", `name = "x"`) + networkOn("given.x", "")}, `trial 1 ("b" at 0 s) holds NaN`)
}

func TestSavedModelsPredictAsBefore(t *testing.T) {
	for _, model := range []string{"lda {}", "network {; epochs = 2;" + smallEEGNet + ";}"} {
		run := nodetest.Must(t, nodetest.Setup{Text: evokedAtE3 + block("train.t", "input = split.s;"+model)})
		var content strings.Builder
		path := filepath.Join(t.TempDir(), "model.safetensors")
		if nodetest.Value[*data.Model](run, "train.t").Save(&content) != nil || os.WriteFile(path, []byte(content.String()), 0o666) != nil {
			t.Fatal("cannot save the model")
		}
		using := func(input string) string {
			return evokedAtE3 + block("load_model.m", `path = "`+filepath.ToSlash(path)+`"`) + block("predict.p", "model = load_model.m; input = "+input)
		}
		again := nodetest.Must(t, nodetest.Setup{Text: using("split.s") + block("saliency.s", "input = split.s; model = load_model.m")})
		if !slices.Equal(again.Column("predict.p", "p_a").Numbers, run.Column("train.t.predictions", "p_a").Numbers) {
			t.Errorf("%s predicts otherwise from its file", model)
		}
		nodetest.Fails(t, nodetest.Setup{Text: using("epoch.trials") + block("evaluate.e", "input = predict.p")}, "has seen the labels")
		nodetest.Fails(t, nodetest.Setup{Text: using("pick.p") + block("pick.p", `input = epoch.trials; channels = ["E1", "E2"]`)}, `the model has the channel "E3"`)
		nodetest.Fails(t, nodetest.Setup{Text: strings.Replace(using("epoch.trials"), "rate = 50", "rate = 100", 1)}, "fitted at 50 Hz, and the input is at 100 Hz")
		for length, want := range map[int]string{content.Len() - 3: "is cut short", 20: "not a safetensors file"} {
			if err := os.WriteFile(path, []byte(content.String()[:length]), 0o666); err != nil {
				t.Fatal(err)
			}
			nodetest.Fails(t, nodetest.Setup{Text: using("split.s")}, "model.safetensors", want)
		}
	}
}

// The network and its training are those of docs/networks.md.
func TestEEGNetDecodesFacesInRealEEG(t *testing.T) {
	text := block("load.raw", `path = "`+filepath.ToSlash(nodetest.Shared(t, "data/n170/sub-1"))+`/run-{run}.csv"; unit = "uV"; rate = 256; channels = ["TP9", "AF7", "AF8", "TP10"]`) +
		block("filter.band", "input = load.raw; low = 1; high = 30") + block("epoch.trials", "input = filter.band; events = { house = 1, face = 2 }; from = 0; to = 0.6") +
		block("reject.large", "input = epoch.trials; peak_to_peak = 75e-6") + block("resample.slow", "input = reject.large; rate = 128") +
		block("concat.all", `input = resample.slow; over = ["run"]`) + block("split.runs", `input = concat.all; leave_out = "run"; validation = 0.2; group = "run"`) +
		block("standardize.folds", `input = split.runs; per = "channel"`) + block("evaluate.e", `input = train.eegnet.predictions; over = ["fold"]`)
	page, err := os.ReadFile("../docs/networks.md")
	if err != nil {
		t.Fatal(err)
	}
	_, example, _ := strings.Cut(string(page), "```hcl\n")
	example, _, _ = strings.Cut(example, "```")
	auc := nodetest.Must(t, nodetest.Setup{Text: text + example}).Column("evaluate.e", "auc").Numbers[0]
	if t.Logf("AUC %.3f", auc); auc < 0.67 {
		t.Fail()
	}
}

func TestSavedStepsTransformAsBefore(t *testing.T) {
	for step, settings := range map[string]string{"csp.a": "", "standardize.a": "", "standardize.b": `per = "trial"; ddof = 1`} {
		text, path := evokedAtE3+block(step, "input = split.s;"+settings), filepath.Join(t.TempDir(), "step.safetensors")
		nodetest.Must(t, nodetest.Setup{Text: text}).Export(step+".model", "", path)
		run := nodetest.Must(t, nodetest.Setup{Text: text + block("load_model.m", `path = "`+filepath.ToSlash(path)+`"`) + block("apply.again", "input = split.s; model = load_model.m")})
		if !reflect.DeepEqual(nodetest.Value[*data.Epochs](run, "apply.again").All(), nodetest.Value[*data.Epochs](run, step).All()) {
			t.Errorf("%s transforms otherwise from its file", step)
		}
	}
}
