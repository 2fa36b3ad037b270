package figures

import (
	"slices"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/drawing/chart"
)

// outlinedBelow is the p-value below which a point is outlined.
const outlinedBelow = 0.05

// outlined marks the rows that lie where Outline has a small p-value, along any
// of its axes that the table lacks. It is nil without an Outline.
func (d *drawing) outlined() ([]bool, error) {
	if len(d.Outline) == 0 {
		return nil, nil
	}
	tests := data.Stack(d.Outline)
	p, err := tests.Find("outline", "p_corrected")
	if err != nil {
		return nil, engine.BadArg("outline", "the array holds no p-values").Fix("Write outline = cluster_test.NAME.p_values.")
	}
	shared := slices.DeleteFunc(tests.Names(), func(name string) bool { return name == p.Name || d.table.Column(name) == nil })
	if len(shared) == 0 {
		return nil, engine.BadArg("outline", "the p-values run along %s, and the input along none of those", engine.QuoteAll(tests.Names())).Fix("Draw what was tested.")
	}
	small, known := map[string]bool{}, false
	for row, value := range p.Numbers {
		place := tests.Place(row, shared).String()
		small[place] = small[place] || value < outlinedBelow
	}
	marks := make([]bool, d.table.Len())
	for row := range marks {
		isSmall, tested := small[d.table.Place(row, shared).String()]
		marks[row], known = isSmall, known || tested
	}
	if !known {
		return nil, engine.BadArg("outline", "the p-values and the input agree nowhere in %s", engine.QuoteAll(shared)).Fix("Draw what was tested, at the same times and frequencies.")
	} else if !slices.Contains(marks, true) {
		d.say("No corrected p is below 0.05.")
	} else {
		d.say("Marked: where any corrected p is below 0.05. The extent of a cluster does not locate an effect.")
	}
	return marks, nil
}

// markedLevels says, for each level of a placing, whether any of some rows at it is marked.
func markedLevels(marks []bool, rows []int, p placing) []bool {
	levels := make([]bool, len(p.levels))
	for _, row := range rows {
		levels[p.codes[row]] = levels[p.codes[row]] || marks != nil && marks[row]
	}
	return levels
}

// spans gives the stretches of x that marked levels cover.
func spans(marked []bool, position func(slot int) float64) (all []chart.Span) {
	edge := func(slot, side int) float64 {
		return (position(slot) + position(max(0, min(len(marked)-1, slot+side)))) / 2
	}
	for slot, isMarked := range marked {
		if isMarked && slot > 0 && marked[slot-1] {
			all[len(all)-1].To = edge(slot, 1)
		} else if isMarked {
			all = append(all, chart.Span{From: edge(slot, -1), To: edge(slot, 1)})
		}
	}
	return all
}
