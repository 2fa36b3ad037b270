package workflows

import (
	"math"
	"slices"
	"testing"

	"github.com/gyrus/gyrus/nodes/nodetest"
)

func TestFaceHGRNFindsOnlyAPlantedEffect(t *testing.T) {
	// The effect is sought at the default size: with fewer trials or samples, HGRN barely learns.
	for effect, size := range map[string][]string{"1": nil, "0": {"subjects=5", "rate=62.5", "epochs=50", "trees=30"}} {
		run := nodetest.Must(t, nodetest.Setup{Path: "face-hgrn", Vars: append(size, "effect="+effect)})
		correct, total := map[string]float64{}, run.Column("evaluate.hgrn", "trials").Numbers[0]
		for i, method := range run.Column("evaluate.subjects", "method").Text {
			correct[method] += run.Column("evaluate.subjects", "correct").Numbers[i]
		}
		for method, count := range correct {
			// Three standard errors of guessing.
			if z := (count - total/2) / math.Sqrt(total/4); len(correct) != 6 || effect == "1" && z < 3 || effect == "0" && math.Abs(z) > 3 {
				t.Errorf("effect %s: %s has %g of %g right", effect, method, count, total)
			}
		}
		if best := run.Column("rows.best_channel", "channel").Text; effect == "1" && slices.ContainsFunc(best, func(name string) bool { return name != "P8" && name != "PO8" }) {
			t.Errorf("the maps peak at %v", best)
		}
	}
}
