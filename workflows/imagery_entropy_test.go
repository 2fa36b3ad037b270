package workflows

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/nodetest"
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
	for _, member := range nodetest.Values[*data.Table](run, "evaluate.sessions") {
		if member.Coords.String() == "[input=expmse,classes=tasks]" {
			for row := range member.Value.Len() {
				trials, correct = trials+member.Value.Columns[1].Numbers[row], correct+member.Value.Columns[2].Numbers[row]
			}
		}
	}
	return (correct - trials/4) / math.Sqrt(trials*3/16)
}

func TestImageryEntropyFindsOnlyPlantedRegularity(t *testing.T) {
	setup := nodetest.Setup{Path: "imagery-entropy", Vars: smallEntropy("effect=0"), Targets: []string{"evaluate.sessions"}, Cache: t.TempDir()}
	if z := surprise(nodetest.Must(t, setup)); !(math.Abs(z) < 3) {
		t.Errorf("without an effect it is %.1f standard errors from chance", z)
	}
	setup.Vars, setup.Targets = smallEntropy(), []string{"evaluate.sessions", "average.within"}
	run := nodetest.Must(t, setup)
	if z := surprise(run); !(z > 3) {
		t.Errorf("with the effect it is %.1f standard errors from chance", z)
	}
	for _, member := range nodetest.Values[*data.Array](run, "average.within") {
		maps := member.Value
		region := maps.Axes[1].Labels[slices.Index(maps.Data, slices.Max(maps.Data))/maps.Axes[2].Len()%maps.Axes[1].Len()]
		if !slices.Contains(plantedRegions, region) {
			t.Errorf("%s: the sensitivity peaks in %s", member.Coords, region)
		}
	}

	setup.Vars = smallEntropy("network={filters=[2,2],epochs=1,batch=32,steps=1,learning_rate=0.001,bins=8,raw_window=0.64,raw_step=0.64}")
	setup.Targets = []string{"evaluate.sessions"}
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
