package workflows

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/gyrus/gyrus/nodes/nodetest"
)

const allFaults = "faults=bad_channel,flat_channel,bad_stretch,gap,channel_order"

func runDirty(t *testing.T, study string, vars []string, targets ...string) *nodetest.Run {
	return nodetest.Must(t, nodetest.Setup{Path: study, Vars: append(slices.Clone(vars), allFaults), Targets: targets})
}

// Each study must meet the bar of its own test on clean recordings.

func TestMotorImageryOnDirtyRecordings(t *testing.T) {
	if mean := stat.Mean(runDirty(t, "motor-imagery", nil).Column("evaluate.score", "accuracy").Numbers, nil); mean < 0.75 {
		t.Errorf("accuracy %.3f", mean)
	}
}

func TestLowerLimbERDOnDirtyRecordings(t *testing.T) {
	run := runDirty(t, "lower-limb-erd", []string{"rate=100", "electrodes=C3,Cz,C4,Fz,Pz", "runs=03,04", "resamples=200"})
	for i, measure := range run.Column("anova.conditions", "measure").Text {
		if p := run.Column("anova.conditions", "p_value").Numbers[i]; (p < 0.05) != (measure == "beta_erd" || measure == "beta_ers") {
			t.Errorf("%s: p = %g", measure, p)
		}
	}
}

func TestCovertVowelsOnDirtyRecordings(t *testing.T) {
	for condition, accuracy := range pooledAccuracy(runDirty(t, "covert-vowels", smallVowels, "evaluate.accuracy")) {
		if (accuracy >= vowelsBeatChance) != (condition != "rand_loo_group") {
			t.Errorf("%s scores %.2f", condition, accuracy)
		}
	}
}

func TestFaceHGRNOnDirtyRecordings(t *testing.T) {
	for method, z := range faceSurprises(runDirty(t, "face-hgrn", nil)) {
		if z < 3 {
			t.Errorf("%s is %.1f standard errors from chance", method, z)
		}
	}
}

func TestImageryEntropyOnDirtyRecordings(t *testing.T) {
	if z := surprise(runDirty(t, "imagery-entropy", smallEntropy(), newSession)); !(z > 3) {
		t.Errorf("it is %.1f standard errors from chance", z)
	}
}

func TestImageReconstructionOnDirtyRecordings(t *testing.T) {
	checkAttention(t, runDirty(t, imageStudy, smallImages, "attention.maps"))
}
