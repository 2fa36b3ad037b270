package workflows

import (
	"encoding/json"
	"os"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/gyrus/gyrus/nodes/nodetest"
)

func TestMotorImageryFindsOnlyAPlantedEffect(t *testing.T) {
	for effect, want := range map[string][2]float64{"1": {0.75, 1}, "0": {0.4, 0.6}} {
		run := nodetest.Must(t, nodetest.Setup{Path: "motor-imagery", Vars: []string{"effect=" + effect}})
		if mean := stat.Mean(run.Column("evaluate.score", "accuracy").Numbers, nil); mean < want[0] || mean > want[1] {
			t.Errorf("effect %s: accuracy %.3f", effect, mean)
		}
	}
}

func TestMotorImageryAgreesWithMNEOnRealEEG(t *testing.T) {
	type analysis struct {
		Runs      []string
		Predicted string
	}
	var reference struct {
		Limbs analysis `json:"fists_vs_feet"`
		Hands analysis `json:"left_vs_right"`
	}
	text, err := os.ReadFile(nodetest.Shared(t, "reference/motor_imagery.json"))
	if err != nil || json.Unmarshal(text, &reference) != nil {
		t.Fatal(err)
	}
	for _, want := range []analysis{reference.Limbs, reference.Hands} {
		run := nodetest.Must(t, nodetest.Setup{Path: "motor-imagery", Vars: []string{
			"data=" + nodetest.Shared(t, "data/eegmmidb"), "runs=" + strings.Join(want.Runs, ","), `events={T1="T1",T2="T2"}`,
		}})
		got, equal := run.Column("train.classifier.predictions", "predicted").Text, 0
		for i, label := range strings.Fields(want.Predicted) {
			if got[i] == label {
				equal++
			}
		}
		if t.Logf("runs %v: %d of %d predictions agree", want.Runs, equal, len(got)); equal < 43 {
			t.Fail()
		}
	}
}
