package workflows

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"testing"

	"github.com/gyrus/gyrus/nodes/nodetest"
)

// faceSurprises counts the standard errors of guessing by which each method beats chance.
func faceSurprises(run *nodetest.Run) map[string]float64 {
	surprises, total := map[string]float64{}, run.Column("evaluate.hgrn", "trials").Numbers[0]
	for i, method := range run.Column("evaluate.subjects", "method").Text {
		surprises[method] += (run.Column("evaluate.subjects", "correct").Numbers[i] - run.Column("evaluate.subjects", "trials").Numbers[i]/2) / math.Sqrt(total/4)
	}
	return surprises
}

func TestFaceHGRNFindsOnlyAPlantedEffect(t *testing.T) {
	// The effect is sought at the default size: with fewer trials or samples, HGRN barely learns.
	// So a second null, below, runs at that size.
	for effect, size := range map[string][]string{"1": nil, "0": {"subjects=5", "rate=62.5", "epochs=1", "trees=30"}} {
		run := nodetest.Must(t, nodetest.Setup{Path: "face-hgrn", Vars: append(size, "effect="+effect)})
		surprises := faceSurprises(run)
		for method, z := range surprises {
			if len(surprises) != 6 || effect == "1" && z < 3 || effect == "0" && math.Abs(z) > 3 {
				t.Errorf("effect %s: %s is %.1f standard errors from chance", effect, method, z)
			}
		}
		if best := run.Column("rows.best_channel", "channel").Text; effect == "1" && slices.ContainsFunc(best, func(name string) bool { return name != "P8" && name != "PO8" }) {
			t.Errorf("the maps peak at %v", best)
		}
	}
}

// A leak would raise a score. The baselines have no lower bound here: this draw is SG's lowest of 40 (see the README).
func TestNoFaceMethodBeatsChanceWithoutAnEffectAtTheSizeWhereAllLearn(t *testing.T) {
	surprises := faceSurprises(nodetest.Must(t, nodetest.Setup{Path: "face-hgrn", Vars: []string{"effect=0"}, Targets: []string{"evaluate.subjects", "evaluate.hgrn"}}))
	if t.Logf("standard errors from chance: %.1f", slices.Sorted(maps.Values(surprises))); len(surprises) != 6 {
		t.Fatalf("the methods are %v", surprises)
	}
	for method, z := range surprises {
		if !(z < 3) || method == "HGRN" && z < -3 {
			t.Errorf("%s is %.1f standard errors from chance", method, z)
		}
	}
}

func TestFaceStudyReadsDecMegFiles(t *testing.T) {
	const trials, channels, samples = 40, 9, 375
	dir := t.TempDir()
	for subject := 1; subject <= 3; subject++ {
		random, x, y := rand.New(rand.NewPCG(1, uint64(subject))), make([]float32, trials*channels*samples), make([]float32, trials)
		for i := range y {
			y[i] = float32(random.IntN(2))
		}
		for i := range x {
			x[i] = float32(1e-12 * random.NormFloat64())
			if trial, channel, sample := i/(channels*samples), i/samples%channels, i%samples; channel == 4 && sample > 160 && sample < 180 {
				x[i] += 3e-12 * y[trial]
			}
		}
		writeMAT(t, filepath.Join(dir, fmt.Sprintf("train_subject%02d.mat", subject)), matNumbers("X", x, trials, channels, samples), matNumbers("y", y, trials, 1),
			matNumbers("sfreq", []float32{250}, 1, 1), matNumbers("tmin", []float32{-0.5}, 1, 1), matNumbers("tmax", []float32{1}, 1, 1))
	}
	run := nodetest.Must(t, nodetest.Setup{Path: "face-hgrn", Vars: []string{"data=" + dir, "epochs=1", "trees=10"}})
	accuracy := run.Column("evaluate.subjects", "accuracy").Numbers
	for i, method := range run.Column("evaluate.subjects", "method").Text {
		if len(accuracy) != 18 || method != "HGRN" && accuracy[i] < 0.75 { // one epoch only shows that the network runs
			t.Errorf("%s scores %g", method, accuracy[i])
		}
	}
}
