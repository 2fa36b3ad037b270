package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/engine/manifest"
	"github.com/gyrus/gyrus/nodes/data"
)

// multiverseCaveat warns where several pipelines were scored on test trials.
func multiverseCaveat(run *manifest.Run) string {
	most := 0
	for _, node := range run.Nodes {
		if node.Kind == "evaluate" && slices.Contains(node.Flags, data.TestScore) {
			most = max(most, countPipelines(node))
		}
	}
	if most < 2 {
		return ""
	}
	return fmt.Sprintf("%d variants of the analysis were scored on test trials. The best of many pipelines is no test score: "+
		"choosing it uses those trials, so it overstates how well new data would be decoded.", most)
}

// countPipelines counts the combinations of the swept dimensions.
func countPipelines(node manifest.Node) int {
	choices, _ := data.Choices(nil, sweptCoords(node)) // without any there is one pipeline
	seen := map[string]bool{}
	for _, inst := range usedPart(node).Instances {
		var pipeline []string
		rest := strings.TrimSuffix(inst.Place, "]")
		for _, name := range slices.Backward(node.Dimensions) {
			// Values may hold commas, so a place is read from its end, by name.
			if at := max(strings.LastIndex(rest, ","+name+"="), strings.LastIndex(rest, "["+name+"=")); at >= 0 {
				if slices.Contains(choices, name) {
					pipeline = append(pipeline, rest[at:])
				}
				rest = rest[:at]
			}
		}
		seen[strings.Join(pipeline, "")] = true
	}
	return len(seen)
}

func sweptCoords(node manifest.Node) (coords engine.Coords) {
	for _, name := range node.Swept {
		coords = append(coords, engine.Coord{Name: name})
	}
	return coords
}
