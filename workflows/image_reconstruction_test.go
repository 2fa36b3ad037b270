package workflows

import (
	"cmp"
	"flag"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/nodetest"
)

var trainGANs = flag.Bool("gan", false, "train the GANs of image-reconstruction at its default size, which takes minutes")

const imageStudy = "image-reconstruction"

// briefTraining is enough for the Visual and Mix models.
const briefTraining = "classifier={filters=8,hidden=64,features=64,dropout=0.25,learning_rate=0.003,batch=64,epochs=20,patience=5}"

var smallImages = []string{"image_size=16", "image_epochs=3", briefTraining}

func peak(a *data.Array) int { return slices.Index(a.Data, slices.MaxFunc(a.Data, cmp.Compare)) }

func TestAttentionPeaksAtThePlantedBandAndElectrodes(t *testing.T) {
	checkAttention(t, nodetest.Must(t, nodetest.Setup{Path: imageStudy, Vars: smallImages, Targets: []string{"attention.maps"}}))
}

func checkAttention(t *testing.T, run *nodetest.Run) {
	spectra := nodetest.Values[*data.Array](run, "attention.maps.spectrum")
	for i, member := range nodetest.Values[*data.Array](run, "attention.maps") {
		if model, _ := member.Coords.Get("model"); model == "imagine" {
			continue // it needs far more epochs, and has its own test
		}
		channel, frequency := member.Value.Channels[peak(member.Value)].Name, spectra[i].Value.Axes[0].Values[peak(spectra[i].Value)]
		if t.Logf("%s: %s, %g Hz", member.Coords, channel, frequency); channel != "O1" && channel != "O2" || frequency < 18 || frequency > 26 {
			t.Fail()
		}
	}
}

func TestImagineAttendsToThePlantedElectrodesAfterLongTraining(t *testing.T) {
	trials := nodetest.Value[*data.Epochs](nodetest.Must(t, nodetest.Setup{Path: imageStudy, Targets: []string{"concat.paper"}}), "concat.paper")
	content, err := os.ReadFile(imageStudy + "/decode/main.hcl")
	if err != nil {
		t.Fatal(err)
	}
	dir := t.TempDir()
	writeStudyFile(t, filepath.Join(dir, "decode", "main.hcl"), content)
	writeStudyFile(t, filepath.Join(dir, "main.hcl"), []byte(`locals { `+briefTraining+` }
given "x" { name = "x" }
module "m" {
  source    = "./decode"
  input     = given.x
  models    = ["imagine"]
  settings  = merge(local.classifier, { epochs = 100, patience = 100 })
  seeds     = 3
  attention = true
}
attention "maps" {
  input = module.m.trials
  model = module.m.model
}`))
	run, hits := nodetest.Must(t, nodetest.Setup{Path: dir, Given: map[string]any{"x": trials}, Targets: []string{"attention.maps"}}), 0
	for _, member := range nodetest.Values[*data.Array](run, "attention.maps") {
		if channel := member.Value.Channels[peak(member.Value)].Name; channel == "O1" || channel == "O2" {
			hits++
		}
	}
	// Maps of noise would hit 2 electrodes of 16 twice in three with a probability of 0.04.
	if hits < 2 {
		t.Errorf("%d of 3 maps peak at O1 or O2", hits)
	}
}

func TestDriftPassesForClassesOnlyUnderThePapersSplit(t *testing.T) {
	const paper, fresh = "module.drift_paper.evaluate.score", "module.drift_new_subject.evaluate.score"
	run := nodetest.Must(t, nodetest.Setup{Path: imageStudy, Vars: []string{briefTraining}, Targets: []string{paper, fresh}})
	leaked, honest := run.Column(paper, "accuracy").Numbers[0], run.Column(fresh, "accuracy").Numbers[0]
	// Chance is 0.2, and the 20 blocks leave it a standard error of up to 0.09.
	if t.Logf("%.3f under the paper's split, %.3f across subjects", leaked, honest); leaked < 0.6 || honest > 0.35 {
		t.Fail()
	}
	if run.Column(paper, "leaky").Numbers[0] != 1 || run.Column(fresh, "leaky").Numbers[0] != 0 {
		t.Error("only the paper's split should be leaky")
	}
}

// reconstructions gives the accuracy for each model, task and kind of conditions.
func reconstructions(t *testing.T, vars ...string) map[string]float64 {
	if !*trainGANs {
		t.Skip("this takes minutes; run it with -gan")
	}
	run := nodetest.Must(t, nodetest.Setup{Path: imageStudy, Vars: vars, Targets: []string{"evaluate.reconstruction", "evaluate.judge"}})
	table, accuracy := run.Table("evaluate.reconstruction"), map[string]float64{}
	for row, value := range run.Column("evaluate.reconstruction", "accuracy").Numbers {
		accuracy[table.Place(row, []string{"model", "task", "conditions"}).String()] = value
	}
	t.Log(accuracy, "and the judge on real images:", run.Column("evaluate.judge", "accuracy").Numbers)
	return accuracy
}

func TestGeneratedShapesAreRecognised(t *testing.T) {
	for place, accuracy := range reconstructions(t) {
		if (accuracy >= 0.4) == strings.Contains(place, "shuffled") {
			t.Errorf("%s: %.2f, where chance is 0.2", place, accuracy)
		}
	}
}

func TestGeneratedPhotographsReachTwiceChance(t *testing.T) {
	photos, dir := nodetest.Shared(t, "data/images"), t.TempDir()
	paths, _ := filepath.Glob(filepath.Join(photos, "*", "*.jpg"))
	counts := map[string]int{}
	for _, path := range paths {
		// The first 25 of a class are shown, and the judge learns from the other 35.
		class, folder := filepath.Base(filepath.Dir(path)), "shown"
		if counts[class]++; counts[class] > 25 {
			folder = "others"
		}
		content, err := os.ReadFile(path)
		if folder = filepath.Join(dir, folder, class); err != nil || os.MkdirAll(folder, 0o777) != nil ||
			os.WriteFile(filepath.Join(folder, fmt.Sprint(counts[class], ".jpg")), content, 0o666) != nil {
			t.Fatal("cannot copy", path)
		}
	}
	accuracy := reconstructions(t, "images="+filepath.Join(dir, "shown"), "judge_images="+filepath.Join(dir, "others"),
		"classes="+strings.Join(slices.Sorted(maps.Keys(counts)), ","), "stimuli=25", "image_epochs=40")
	// Guessing reaches twice chance on 100 seen trials less than once in 100,000 times.
	for place, value := range accuracy {
		if strings.Contains(place, "task=visual") && (value >= 0.4) == strings.Contains(place, "shuffled") {
			t.Errorf("%s: %.2f, where chance is 0.2", place, value)
		}
	}
}
