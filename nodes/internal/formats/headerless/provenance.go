package headerless

import (
	"encoding/json"
	"slices"
	"strings"

	"github.com/gyrus/gyrus/nodes/internal/formats/ndarray"
)

// ProvenanceVariable holds what Gyrus says, in its exports, of the trials' past.
const ProvenanceVariable = "gyrus_provenance"

// provenance also knows the xDAWN components that release 0.1.0 wrote without
// one, by their names: a class and a number.
func (a arrays) provenance(trials int) string {
	if stated := a.variables.Lookup(ProvenanceVariable); stated != nil {
		return stated.Word()
	}
	texts := func(path string) []string {
		if value := a.variables.Lookup(path); value.Is(ndarray.Cell) {
			all, _ := value.Strings() // without them it is no such file
			return all
		}
		return nil
	}
	components, labels := texts("coordinates.component"), texts("trials.label")
	if len(components) == 0 || slices.ContainsFunc(components, func(name string) bool {
		return !slices.Contains(labels, name[:max(0, strings.LastIndex(name, " "))])
	}) {
		return ""
	}
	all := make([]int, trials)
	for i := range all {
		all[i] = i
	}
	text, _ := json.Marshal(map[string]any{"origins": make([]any, trials), "fits": []any{map[string]any{"kind": "xdawn", "trials": all}}})
	return string(text)
}
