package figures

import (
	"cmp"
	"math"
	"slices"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/drawing/chart"
)

// More options would not fit on a page.
const mostOptions = 200

func (d *drawing) specification() error {
	names, err := data.Choices(d.Choices, d.Input[0].Coords, d.Panel...)
	if err != nil {
		return err
	}
	pipelines, err := d.table.Groups("choices", names)
	if err != nil {
		return err
	}
	along := placing{codes: make([]int, d.table.Len())}
	for pipeline, rows := range pipelines {
		for _, row := range rows {
			along.codes[row] = pipeline
		}
	}
	l, err := d.layersAlong(along)
	if err != nil {
		return err
	}
	choices, places, err := d.choices(names)
	if err != nil {
		return err
	}
	var ys []*chart.Axis
	for _, rows := range d.panels {
		panel := &chart.Specification{Y: l.yAxis, Guides: d.Guides, Choices: slices.Clone(choices)}
		all := d.means(l, rows, &panel.Y, func(pipeline int) float64 { return float64(pipeline) })[0].Estimates
		if panel.Estimates = slices.DeleteFunc(all, func(e chart.Estimate) bool { return math.IsNaN(e.Y) }); len(panel.Estimates) == 0 {
			return engine.BadArg("y", "no pipeline has a score").Fix("Check the steps above this one, or choose another column.")
		} else if len(panel.Estimates) < len(all) {
			d.say("Pipelines without a score are left out.")
		}
		slices.SortStableFunc(panel.Estimates, func(a, b chart.Estimate) int { return cmp.Compare(a.Y, b.Y) })
		for rank, estimate := range panel.Estimates {
			for c := range panel.Choices {
				panel.Choices[c].Taken = append(panel.Choices[c].Taken, places[c].codes[pipelines[int(estimate.X)][0]])
			}
			panel.Estimates[rank].X = float64(rank + 1)
		}
		ys, d.Cells = append(ys, &panel.Y), append(d.Cells, chart.Cell{Title: d.panelTitle(rows), Panel: panel})
	}
	d.share(ys)
	if d.sayErrors(l); d.env.Flagged(data.TestScore) {
		d.say("The best of many pipelines is no test score.")
	}
	return nil
}

func (d *drawing) choices(names []string) (choices []chart.Choice, places []placing, err error) {
	options := 0
	for _, name := range names {
		p, err := d.place("choices", name)
		if err != nil {
			return nil, nil, err
		} else if options += len(p.levels); options > mostOptions {
			return nil, nil, engine.BadArg("choices", "with %q the choices have over %d options", name, mostOptions).Fix("Name only the columns of the sweeps, or keep fewer options with `rows`.")
		}
		choice := chart.Choice{Name: d.label(p.column.Name)}
		for _, level := range p.levels {
			choice.Options = append(choice.Options, d.slotLabel(p.column, level))
		}
		choices, places = append(choices, choice), append(places, p)
	}
	return choices, places, nil
}
