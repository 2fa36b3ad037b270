package report

import (
	"fmt"
	"slices"
	"strings"
)

// plainSettings are those of a layer that go without saying.
var plainSettings = []string{"activation = linear", "bias = true", "padding = same", "momentum = 0.1", "epsilon = 1e-05", "slope = 0.2", "column = label", "weight = 1"}

// layers words the layers in a block in their order, as in "gru (units = 100),
// max_pool (size = 5)". The arguments alone are sorted by name.
func (d description) layers(block string) string {
	var words []string
	all := d.settings()
	for i := 0; d.words[fmt.Sprintf("%s.layer[%d]", block, i)] != ""; i++ {
		layer := d.words[fmt.Sprintf("%s.layer[%d]", block, i)]
		place := fmt.Sprintf("%s.%s[%d]", block, layer, i)
		var details []string
		for _, s := range all {
			if name, own := strings.CutPrefix(s.Name, place+"."); own && !strings.Contains(name, "[") && !slices.Contains(plainSettings, name+" = "+s.Value) {
				details = append(details, name+" = "+s.Value)
			}
		}
		if inner := d.layers(place); inner != "" {
			details = append(details, inner)
		}
		if len(details) > 0 {
			layer += " (" + strings.Join(details, "; ") + ")"
		}
		if d.words[place+".skip"] != "true" {
			words = append(words, layer)
		}
	}
	return strings.Join(words, ", ")
}
