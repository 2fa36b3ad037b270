package workflows

import (
	"cmp"
	"flag"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/nodetest"
)

var wholeAtlas = flag.Bool("atlas", false, "check the sensitivity maps of imagery-entropy at its default size")

const (
	newSession = "module.sessions.evaluate.scores"
	mapsWithin = "module.paper.average.maps"
	mapsAcross = "module.subjects.average.maps"
)

var plantedRegions = []string{"lateraloccipital-rh", "precentral-lh", "rostralmiddlefrontal-rh"}

func smallEntropy(vars ...string) []string {
	others := ",superiortemporal-lh,superiorparietal-rh,lateraloccipital-lh,precentral-rh,rostralmiddlefrontal-lh"
	return append([]string{"subjects=2", "vertices=600", "regions=" + strings.Join(plantedRegions, ",") + others}, vars...)
}

// surprise counts the standard errors by which expMSE beats chance on four
// classes in a new session.
func surprise(run *nodetest.Run) float64 {
	var correct, trials float64
	for _, member := range nodetest.Values[*data.Table](run, newSession) {
		if member.Coords.String() == "[input=expmse,classes=tasks]" {
			for row := range member.Value.Len() {
				trials, correct = trials+member.Value.Columns[1].Numbers[row], correct+member.Value.Columns[2].Numbers[row]
			}
		}
	}
	return (correct - trials/4) / math.Sqrt(trials*3/16)
}

// plantedPeaks counts the expMSE maps of a decoder, one for each of the six classes, that peak in a planted region.
func plantedPeaks(t *testing.T, run *nodetest.Run, node string) (hits int) {
	t.Helper()
	for _, member := range nodetest.Values[*data.Array](run, node) {
		if !strings.Contains(member.Coords.String(), "input=expmse") {
			continue
		}
		labels, regions, features := member.Value.Axes[0].Labels, member.Value.Axes[1].Labels, member.Value.Axes[2].Len()
		for i, values := range slices.Collect(slices.Chunk(member.Value.Data, len(regions)*features)) {
			peak := slices.MaxFunc(values, func(a, b float32) int { return cmp.Compare(a*a, b*b) })
			if region := regions[slices.Index(values, peak)/features]; slices.Contains(plantedRegions, region) {
				hits++
			} else {
				t.Logf("%s%s: the sensitivity of %s peaks in %s", node, member.Coords, labels[i], region)
			}
		}
	}
	return hits
}

func TestSensitivityPeaksAmongAllRegions(t *testing.T) {
	if !*wholeAtlas {
		t.Skip("this takes minutes; add -atlas")
	}
	// The CNN was tuned on seed 0.
	hits, nodes := map[string]int{}, []string{mapsWithin, mapsAcross}
	for _, seed := range []string{"1", "2", "3"} {
		run := nodetest.Must(t, nodetest.Setup{Path: "imagery-entropy", Vars: []string{"seed=" + seed}, Targets: nodes})
		for _, node := range nodes {
			hits[node] += plantedPeaks(t, run, node)
		}
	}
	// A map of noise would hit 3 regions of 68.
	for _, node := range nodes {
		if t.Logf("%s: %d of 18 maps peak in a planted region", node, hits[node]); hits[node] < 12 {
			t.Errorf("%s: that is less than two thirds", node)
		}
	}
}

func TestImageryEntropyFindsOnlyPlantedRegularity(t *testing.T) {
	setup := nodetest.Setup{Path: "imagery-entropy", Vars: smallEntropy("effect=0"), Targets: []string{newSession}, Cache: t.TempDir()}
	if z := surprise(nodetest.Must(t, setup)); !(math.Abs(z) < 3) {
		t.Errorf("without an effect it is %.1f standard errors from chance", z)
	}
	setup.Vars, setup.Targets = smallEntropy(), []string{newSession, mapsWithin}
	run := nodetest.Must(t, setup)
	if z := surprise(run); !(z > 3) {
		t.Errorf("with the effect it is %.1f standard errors from chance", z)
	}
	if hits := plantedPeaks(t, run, mapsWithin); hits != 6 {
		t.Errorf("%d maps peak in a planted region", hits)
	}

	setup.Vars = smallEntropy("network={filters=[2,2],epochs=1,batch=32,steps=1,learning_rate=0.001,bins=8,raw_window=0.64,raw_step=0.64}")
	setup.Targets = []string{newSession}
	if run = nodetest.Must(t, setup); run.Ran("module.features.eemd.modes")+run.Ran("module.features.expmse.pointwise") > 0 || run.Ran("module.sessions.train.cnn") == 0 {
		t.Error("changing the CNN should run only the CNN")
	}
}

func TestImageryEntropyReadsRecordingsAndAnatomy(t *testing.T) {
	dir, anatomy := t.TempDir(), nodetest.Shared(t, "data/anatomy")
	vars := smallEntropy("ensembles=1", "network={filters=[2,2],epochs=1,batch=32,steps=1,learning_rate=0.001,bins=8,raw_window=0.64,raw_step=0.64}")
	nodetest.Must(t, nodetest.Setup{Path: "imagery-entropy", Vars: vars, Targets: []string{"simulate.raw"}}).Export("simulate.raw", "fif", filepath.Join(dir, "{subject}", "run-{run}.fif"))
	for _, subject := range []string{"001", "002"} {
		for name, from := range map[string]string{"surf": "fsaverage5/surf", "label": "fsaverage5/label", "trans.fif": "bem/fsaverage-trans.fif"} {
			if err := os.Symlink(filepath.Join(anatomy, from), filepath.Join(dir, subject, name)); err != nil {
				t.Fatal(err)
			}
		}
	}
	run := nodetest.Must(t, nodetest.Setup{Path: "imagery-entropy", Vars: append(vars, "data="+dir, "empty_room="+filepath.Join(dir, "001", "run-01.fif"))})
	if rows, series := run.Table("merge.scores").Len(), nodetest.Value[*data.Signal](run, "regions.atlas"); rows != 2*2*(3+3+2) || len(series.Channels) != 8 {
		t.Errorf("%d scores from %v", rows, series.Names())
	}
	// Two splits, six classes, eight regions and three bands.
	if rows := run.Table("rows.power").Len(); rows != 2*6*8*3 {
		t.Errorf("the maps of band power have %d values", rows)
	}
	if ranks, means := run.Table("wilcoxon.inputs").Len(), run.Table("t_test.inputs").Len(); ranks != means {
		t.Errorf("%d signed-rank tests beside %d t-tests", ranks, means)
	}
}

func TestExpMSEFollowsSampleEntropyOnRealEEG(t *testing.T) {
	run := nodetest.Must(t, nodetest.Setup{Path: "../docs/examples/entropy", Targets: []string{"correlations"},
		Vars: []string{"data=" + nodetest.Shared(t, "data/eegmmidb"), `channels=["C3","Oz"]`, "ensembles=5"}})
	for _, member := range nodetest.Values[*data.Table](run, "module.agreement.rows.table") {
		if place := member.Coords.String(); strings.HasSuffix(place, "component=amplitude,measure=sample]") && !(member.Value.Columns[2].Numbers[0] > 0.5) {
			t.Errorf("%s: at the shortest scale r = %.2f", place, member.Value.Columns[2].Numbers[0])
		}
	}
}
