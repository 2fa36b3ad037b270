package nodes_test

import (
	"image/png"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/testkit"
	"github.com/gyrus/gyrus/nodes/nodetest"
)

// imageStudy is a tiny workflow from EEG to generated images, with some text replaced.
func imageStudy(t *testing.T, replacements ...string) nodetest.Setup {
	text, err := os.ReadFile("testdata/versions/images.hcl")
	if err != nil {
		t.Fatal(err)
	}
	return nodetest.Setup{Text: strings.NewReplacer(replacements...).Replace(string(text))}
}

func TestMistakesWithImagesAreNamed(t *testing.T) {
	const pool = "average_pool { size = 2 }"
	for _, c := range [][]string{
		{"count  = 4", "count = 3", `/4" of trial`, "is missing"},
		{"kernel     = 8", "kernel = 6", "the generator gives 6 x 6 x 3", "the images are 8 x 8 x 3"},
		{pool, `head { name = "reel" }`, `no head "reel"`, `Did you mean "real"`},
		{pool, "head { name = \"real\" }\n" + pool, "comes after a head"},
		{"images = images.shapes", "images = epoch.trials", "images needs images"},
		{"images = images.shapes", "images = images.shapes\ncolumn = \"picture\"", `0 train trials name an image in the column "picture"`},
		{`match { layer = "feature" }`, "", "nothing uses the targets"},
		{"channel_attention { reduction = 1 }", "channel_attention { skip = true }", "no channel_attention"},
		{`label = "ring"`, `label = "rng"`, `no trial has label = "rng"`},
		{`first = "1"`, `first = "2"`, `seed has no value "2"`},
		{"model = gan.shapes", "model = train.decoder", "draws no images"},
	} {
		nodetest.Fails(t, imageStudy(t, c[0], c[1]), c[2:]...)
	}
}

func TestAttentionFollowsItsAlgorithms(t *testing.T) {
	run := nodetest.Must(t, imageStudy(t, "[0, 1]", "[1, 2]"))
	_, weights := nodetest.Value[*data.Model](run, "train.decoder").Classifier.(data.Portable).Export()
	spatial, want := weights[slices.IndexFunc(weights, func(w data.Tensor) bool { return w.Name == "depthwise_conv_2.weight" })].Data, make([]float64, 4)
	filters := nodetest.Value[*data.Table](run, "attention.maps.filters")
	for row, filter := range filters.Columns[1].Numbers {
		for channel := range want {
			want[channel] += filters.Columns[5].Numbers[row] * math.Abs(float64(spatial[2*channel+int(filter)]))
		}
	}
	for channel, peak := 0, slices.Max(want); channel < len(want); channel++ {
		want[channel] /= peak
	}
	maps := nodetest.Values[*data.Array](run, "attention.maps")
	testkit.Close(t, "Algorithm 1", maps[0].Value.Data, want, 1e-6)
	// The mean of a spectrum from 0 to half the rate is the central tap, here 1,
	// but for the small lobes that are negative.
	var mean float64
	for _, amplitude := range nodetest.Value[*data.Array](run, "attention.maps.spectrum").Data {
		mean += float64(amplitude) / 101
	}
	testkit.Close(t, "Algorithm 2", []float64{mean}, []float64{1}, 0.02)
	if got := nodetest.Value[*data.Array](run, "difference.seeds").Data[0]; got != maps[0].Value.Data[0]-maps[1].Value.Data[0] {
		t.Errorf("the difference is %g", got)
	}
}

func TestASavedGeneratorDrawsTheSameImages(t *testing.T) {
	run, dir := nodetest.Must(t, imageStudy(t)), t.TempDir()
	run.Export("gan.shapes", "", filepath.Join(dir, "{seed}.safetensors"))
	setup := imageStudy(t, "model = gan.shapes", "model = load_model.saved")
	setup.Text += block("load_model.saved", `path = "`+filepath.ToSlash(dir)+`/0.safetensors"`)
	want := nodetest.Value[*data.Epochs](run, "generate.test")
	testkit.Close(t, "pixels", slices.Concat(nodetest.Value[*data.Epochs](nodetest.Must(t, setup), "generate.test").All()...), slices.Concat(want.All()...), 0)
	run.Export("images.shapes", "", filepath.Join(dir, "first.png"))
	file, err := os.Open(filepath.Join(dir, "first.png"))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	if config, err := png.DecodeConfig(file); err != nil || config.Width != 8 || len(want.Trials) != 6 {
		t.Errorf("%d images, and a file of %+v: %v", len(want.Trials), config, err)
	}
}

func TestAGeneratorThatIgnoresItsConditionHasCollapsed(t *testing.T) {
	const noise = "weighted_gaussian {}"
	// A sigmoid of a sigmoid, and so on, is all but constant.
	run := nodetest.Must(t, imageStudy(t, noise, noise+strings.Repeat("\nactivation { function = \"sigmoid\" }", 6)))
	variety := run.Column("gan.shapes.variety", "variety").Numbers
	if notes := run.Notes("gan.shapes"); !strings.Contains(notes, "has collapsed") || !(slices.Max(variety) < 0.01) {
		t.Errorf("the variety is %v, and the notes are %q", variety, notes)
	}
}

func TestARepeatIsItsLayersWrittenOut(t *testing.T) {
	const pool = "average_pool { size = 2 }"
	conv := func(filters string) string {
		return "conv {\nkernel = 3\nfilters = " + filters + "\n}\ndropout { rate = 0.1 }\n"
	}
	repeat := func(settings, layers string) string { return "repeat {\n" + settings + "\n" + layers + "\n}\n" }
	pixels := func(layers string) []float32 {
		return slices.Concat(nodetest.Value[*data.Epochs](nodetest.Must(t, imageStudy(t, pool, layers)), "generate.test").All()...)
	}
	skipped, twice := repeat("widths = [1]\nskip = true", pool), repeat("widths = [1, 3]", conv("2"))
	testkit.Close(t, "pixels", pixels(skipped+twice), pixels(conv("2")+conv("6")), 0)
	// The message quotes the line of the block at fault, however many layers come before it.
	const wide = "max_pool { size = 3 }"
	for _, c := range [][]string{
		{twice + repeat("widths = [1, 1]", wide), "max_pool receives 2 x 2 x 6", wide},
		{skipped + twice + "head {\nname = \"real\"\n" + repeat("widths = [1, 1]", wide) + "}", "max_pool receives 2 x 2 x 6", wide},
		{twice + `head { name = "reel" }`, `no head "reel"`, `head { name = "reel" }`},
		{repeat("widths = [1]", `head { name = "real" }`), "a repeat cannot hold a head"},
		{repeat("widths = [1]", twice), "a repeat cannot hold a repeat"},
	} {
		nodetest.Fails(t, imageStudy(t, pool, c[0]), c[1:]...)
	}
}

func TestEachRemedyChangesTheGenerator(t *testing.T) {
	const layers, weightless = "conv {\nfilters = 2\nkernel = 3\n}", "\nhead {\nname = \"class\"\nweight = 0\n}"
	train := func(settings, discriminator, noise string) (*nodetest.Run, []float32) {
		run := nodetest.Must(t, imageStudy(t, "images = images.shapes", "images = images.shapes\nbatch = 4\n"+settings,
			"average_pool { size = 2 }", discriminator, "weighted_gaussian {}", "weighted_gaussian {"+noise+"}"))
		return run, slices.Concat(nodetest.Value[*data.Epochs](run, "generate.test").All()...)
	}
	_, plain := train("", layers, "")
	if _, got := train("conditional = false\nspectral_norm = false\naveraging = 0", layers, "deviation = 0.2"); !slices.Equal(got, plain) {
		t.Error("the defaults are not the plain recipe")
	}
	for _, c := range [][2]string{{"conditional = true"}, {"spectral_norm = true"}, {"averaging = 0.9"}, {"", "deviation = 1"}} {
		if _, got := train(c[0], layers, c[1]); slices.Equal(got, plain) {
			t.Errorf("%q changes nothing", c)
		}
	}
	run, _ := train("conditional = true", layers+weightless, "")
	if heads := run.Column("gan.shapes.history", "head").Text; !slices.Equal(slices.Compact(heads), []string{"real"}) {
		t.Errorf("without a class head, the history has the heads %q", heads)
	}
}
