package figures

import (
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/drawing/chart"
)

// markTests puts stars over the slots of the tests that are significant.
func (d *drawing) markTests(panels []*chart.Groups, x placing) error {
	if len(d.Tests) == 0 {
		return nil
	} else if d.env.Flagged(data.FalseCount) {
		d.say("No stars: the tests count rows that are not independent.")
		return nil
	}
	tests := data.Stack(d.Tests)
	column, err := tests.Find("tests", "p_corrected")
	if err != nil {
		return err
	}
	p, err := column.Floats("tests")
	if err != nil {
		return err
	}
	// Tests made for each value of x mark that slot; others span two.
	ends := []string{"first", "second"}
	if tests.Column(x.column.Name) != nil {
		ends = []string{x.column.Name, x.column.Name}
	}
	if _, err := tests.Groups("tests", slices.Concat(ends, d.Panel)); err != nil {
		return engine.BadArg("tests", "the tests do not fit the plot: %v", err).Fix("They need the columns of panel, and either first and second or the column of x.")
	}
	tiers, fitted := 0, false
	for i, panel := range panels {
		place, seen := d.table.Place(d.panels[i][0], d.Panel), map[[2]int]bool{}
		for row := range tests.Len() {
			pair := tests.Place(row, ends)
			from, to := slices.Index(x.levels, pair[0].Value), slices.Index(x.levels, pair[1].Value)
			if from < 0 || to < 0 || !slices.Equal(tests.Place(row, d.Panel), place) {
				continue
			}
			if seen[[2]int{from, to}] {
				return engine.BadArg("tests", "several tests would be marked at %s", pair).Fix("Keep one with `rows`, or add the column that tells them apart to panel.")
			}
			seen[[2]int{from, to}], fitted = true, true
			if stars := floats.Count(func(level float64) bool { return p[row] < level }, []float64{0.05, 0.01, 0.001}); stars > 0 {
				panel.Brackets = append(panel.Brackets, chart.Bracket{From: min(from, to), To: max(from, to), Text: strings.Repeat("*", stars)})
			}
		}
		slices.SortStableFunc(panel.Brackets, func(a, b chart.Bracket) int { return (a.To - a.From) - (b.To - b.From) })
		tiers = max(tiers, slices.Max(append(chart.Tiers(panel.Brackets), -1))+1)
	}
	if !fitted {
		return engine.BadArg("tests", "no test is about the values of %q", x.column.Name).Fix("Put the compared column on x.")
	}
	for _, panel := range panels {
		panel.Tiers = tiers
	}
	if tiers == 0 {
		d.say("No test has a corrected p < 0.05.")
	} else {
		d.say("* p < 0.05, ** p < 0.01, *** p < 0.001 (corrected).")
	}
	return nil
}
