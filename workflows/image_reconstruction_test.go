package workflows

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/nodetest"
)

const imageStudy = "image-reconstruction"

// briefTraining is enough for the Visual and Mix models.
const briefTraining = "classifier={filters=8,hidden=64,features=64,dropout=0.25,learning_rate=0.003,batch=64,epochs=20,patience=5}"

var smallImages = []string{"image_size=16", "image_epochs=3", briefTraining}

func peak(a *data.Array) int { return slices.Index(a.Data, slices.MaxFunc(a.Data, cmp.Compare)) }

// attentionHits counts the maps that peak at a planted electrode, and the spectra that peak in the planted band.
func attentionHits(t *testing.T, run *nodetest.Run, models ...string) (electrodes, bands int) {
	spectra := nodetest.Values[*data.Array](run, "attention.maps.spectrum")
	for i, member := range nodetest.Values[*data.Array](run, "attention.maps") {
		if model, _ := member.Coords.Get("model"); !slices.Contains(models, model) {
			continue
		}
		channel, frequency := member.Value.Channels[peak(member.Value)].Name, spectra[i].Value.Axes[0].Values[peak(spectra[i].Value)]
		if t.Logf("%s: %s, %g Hz", member.Coords, channel, frequency); channel == "O1" || channel == "O2" {
			electrodes++
		}
		if frequency >= 18 && frequency <= 26 {
			bands++
		}
	}
	return electrodes, bands
}

func TestAttentionPeaksAtThePlantedBandAndElectrodes(t *testing.T) {
	checkAttention(t, nodetest.Must(t, nodetest.Setup{Path: imageStudy, Vars: smallImages, Targets: []string{"attention.maps"}}))
}

func checkAttention(t *testing.T, run *nodetest.Run) {
	if electrodes, bands := attentionHits(t, run, "visual", "mix"); electrodes != 3 || bands != 3 {
		t.Errorf("of the 3 maps of Visual and Mix, %d find the electrodes and %d the band", electrodes, bands)
	}
}

// imagineAttention trains three Imagine models with attention.
func imagineAttention(t *testing.T, epochs int, vars ...string) *nodetest.Run {
	trials := nodetest.Value[*data.Epochs](nodetest.Must(t, nodetest.Setup{Path: imageStudy, Vars: vars, Targets: []string{"concat.paper"}}), "concat.paper")
	content, err := os.ReadFile(imageStudy + "/decode/main.hcl")
	if err != nil {
		t.Fatal(err)
	}
	dir := t.TempDir()
	writeStudyFile(t, filepath.Join(dir, "decode", "main.hcl"), content)
	writeStudyFile(t, filepath.Join(dir, "main.hcl"), fmt.Appendf(nil, `locals { %s }
given "x" { name = "x" }
module "m" {
  source    = "./decode"
  input     = given.x
  models    = ["imagine"]
  settings  = merge(local.classifier, { epochs = %d, patience = %[2]d })
  seeds     = 3
  attention = true
}
attention "maps" {
  input = module.m.trials
  model = module.m.model
}`, briefTraining, epochs))
	return nodetest.Must(t, nodetest.Setup{Path: dir, Given: map[string]any{"x": trials}, Targets: []string{"attention.maps"}})
}

func TestImagineAttendsToThePlantedElectrodesAfterLongTraining(t *testing.T) {
	// Maps of noise would hit 2 electrodes of 16 twice in three with a probability of 0.04.
	if electrodes, _ := attentionHits(t, imagineAttention(t, 100), "imagine"); electrodes < 2 {
		t.Errorf("%d of 3 maps peak at O1 or O2", electrodes)
	}
}

func TestImagineAlsoFindsTheBandInAsManyTrialsAsVisualHas(t *testing.T) {
	if electrodes, bands := attentionHits(t, imagineAttention(t, 40, "trials={visual=50,imagined=50}"), "imagine"); electrodes != 3 || bands != 3 {
		t.Errorf("of 3 maps, %d find the electrodes and %d the band", electrodes, bands)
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
