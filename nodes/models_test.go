package nodes_test

import (
	"fmt"
	"path/filepath"
	"reflect"
	"testing"

	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/nodetest"
)

var twoSubjects = declare("simulate.raw", "subjects = 2; channels = 4; rate = 32; events {; labels = [\"a\", \"b\"]; trials = 12; interval = 1.5; }") +
	declare("epoch.trials", `input = simulate.raw; events = ["a", "b"]; from = 0; to = 0.5`)

func TestSavedStepsAreLoadedForEachSubject(t *testing.T) {
	path := filepath.ToSlash(t.TempDir()) + "/subject-{subject}.safetensors"
	fitted := nodetest.Must(t, nodetest.Setup{Text: twoSubjects + declare("standardize.it", "input = epoch.trials")})
	fitted.Export("standardize.it.model", "safetensors", path)
	applied := nodetest.Must(t, nodetest.Setup{Text: twoSubjects + declare("load_model.it", fmt.Sprintf("path = %q", path)) + declare("apply.it", "input = epoch.trials; model = load_model.it")})
	if got := applied.Table("apply.it"); got.Len() == 0 || !reflect.DeepEqual(got, fitted.Table("standardize.it")) {
		t.Error("the saved steps give other values than the fitted ones")
	}
}

func TestAPathThatAddsNoDimensionSaysWhatToWrite(t *testing.T) {
	for name, arguments := range map[string]string{
		"montage.it":        `input = simulate.raw; path = "{subject}.elc"`,
		"covariance.it":     `input = simulate.raw; path = "{subject}-cov.fif"`,
		"forward.read":      `path = "{subject}-fwd.fif"`,
		"forward.aligned":   `input = simulate.raw; trans = "{subject}-trans.fif"`,
		"forward.layered":   `input = simulate.raw; bem = ["{subject}/bem.fif"]`,
		"image_features.it": `input = epoch.trials; weights = "{subject}.safetensors"`,
	} {
		nodetest.Fails(t, nodetest.Setup{Text: twoSubjects + declare(name, arguments)}, "{subject} adds no dimension here", "${each.subject}")
	}
}

func TestApplyGivesWhatTheFitGave(t *testing.T) {
	for kind, arguments := range map[string]string{"standardize": "", "csp": "", "tangent_space": "", "xdawn": "components = 1; covariances = true"} {
		run := nodetest.Must(t, nodetest.Setup{Text: twoSubjects + declare(kind+".it", "input = epoch.trials;"+arguments) + declare("apply.it", "input = epoch.trials; model = "+kind+".it.model")})
		if got, want := nodetest.Value[*data.Epochs](run, "apply.it"), nodetest.Value[*data.Epochs](run, kind+".it"); !reflect.DeepEqual(got, want) {
			t.Errorf("%s gives %q in %q, and apply %q in %q", kind, want.Quantity, want.Unit, got.Quantity, got.Unit)
		}
	}
}

func TestAModelRefusesTrialsThatSkippedItsScaling(t *testing.T) {
	trained := twoSubjects + declare("split.folds", "input = epoch.trials; folds = 2") + declare("standardize.it", "input = split.folds") + declare("train.it", "input = standardize.it; logistic {}")
	for _, kind := range []string{"predict", "saliency", "occlusion"} {
		nodetest.Fails(t, nodetest.Setup{Text: trained + declare(kind+".it", "input = split.folds; model = train.it")}, "unit", "standardize")
	}
}

func TestAChoiceByAnyTableOfEvaluateIsCheckedForLeakage(t *testing.T) {
	trained := twoSubjects + declare("split.folds", "input = epoch.trials; folds = 2; validation = 0.4") +
		declare("train.it", "input = split.folds; sweep = { amount = [0.1, 0.9] }; lda { shrinkage = each.amount }") +
		declare("evaluate.pooled", `input = train.it.predictions; role = "validation"; over = "fold"`)
	for port, metric := range map[string]string{"": "accuracy", ".classes": "recall", ".confusion": "share"} {
		choice := declare("select.it", fmt.Sprintf(`input = train.it.predictions; scores = evaluate.pooled%s; metric = %q; over = "amount"`, port, metric))
		nodetest.Fails(t, nodetest.Setup{Text: trained + choice}, "leakage")
	}
}
