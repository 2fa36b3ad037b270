package figures

import (
	"errors"
	"fmt"
	"slices"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/drawing/chart"
	"github.com/gyrus/gyrus/nodes/internal/head/anatomy"
)

// mostEdges in a panel could still be told apart.
const mostEdges = 5000

// locate gives the vertices of each name, which is that of a vertex or a region.
func locate(cortex *data.Cortex, arg string, names []string) ([][]int, error) {
	known, places := map[string][]int{}, make([][]int, len(names))
	for vertex, name := range cortex.Names() {
		known[name] = []int{vertex}
	}
	for region, members := range cortex.Members() {
		known[cortex.Regions[region]] = members
	}
	for i, name := range names {
		if places[i] = known[name]; places[i] == nil {
			return nil, engine.BadArg(arg, "the cortex has no vertex or region %q", name).Fix("Give the cortex that the values were computed on.")
		}
	}
	return places, nil
}

func (d *drawing) cortex() error {
	if len(d.Cortex) == 0 {
		return engine.Errorf(`a plot of the type "cortex" needs cortex`).Fix("Set it to a cortex, a forward or an inverse.")
	}
	cortex, column := d.Cortex[0].Value.Anatomy(), "vertex"
	for _, name := range []string{"region", "channel", "vertex"} {
		if d.table.Column(name) != nil {
			column = name
		}
	}
	place, placeErr := d.place("input", column)
	values, scale, err := d.measure("value", d.Value)
	if err := errors.Join(placeErr, err); err != nil {
		return err
	}
	places, err := locate(cortex, "input", place.levels)
	if err != nil {
		return err
	}
	if column != "region" && slices.ContainsFunc(d.Cortex, func(m engine.Member[data.Anatomical]) bool {
		return !slices.Equal(m.Value.Anatomy().Points, cortex.Points)
	}) {
		d.env.Warn("the gathered cortices differ, and all is drawn on that of %s; draw regions, or a figure for each", d.Cortex[0].Coords)
	}
	var ranges []*chart.Axis
	var averaged counts
	points := anatomy.Vectors(cortex.Points).All()
	for _, rows := range d.panels {
		means, own := make([]running, cortex.Len()), scale
		for _, row := range rows {
			for _, vertex := range places[place.codes[row]] {
				means[vertex].add(values[row])
			}
		}
		brain := &chart.Brain{Points: points, Left: cortex.Left, Triangles: cortex.Triangles}
		for _, mean := range means {
			if brain.Values = append(brain.Values, mean.value()); mean.n > 0 {
				averaged.add(mean.n)
			}
		}
		if brain.Edges, err = d.edges(cortex, d.table.Place(rows[0], d.Panel)); err != nil {
			return err
		}
		own.Cover(brain.Values...)
		ranges, d.Cells = append(ranges, &own), append(d.Cells, chart.Cell{Title: d.panelTitle(rows), Panel: brain})
	}
	d.shareColours(ranges)
	d.colourBars(ranges, d.Shared, func(panel chart.Panel, ramp *chart.Ramp) { panel.(*chart.Brain).Ramp = ramp })
	if averaged.most > 1 {
		d.say(fmt.Sprintf("Mean, %s.", averaged))
	}
	if d.say("Grey is zero, or no value."); cortex.Synthetic {
		d.say("Synthetic cortex.")
	}
	return nil
}

// edges lists those that agree with a panel in the columns that they have.
func (d *drawing) edges(cortex *data.Cortex, panel engine.Coords) (edges []chart.Edge, err error) {
	table := data.Stack(d.Edges)
	if table.Len() == 0 {
		return nil, nil
	}
	channel, channelErr := table.Find("edges", "channel")
	other, otherErr := table.Find("edges", "other")
	strength, err := table.Find("edges", "r")
	if err := errors.Join(channelErr, otherErr, err); err != nil {
		return nil, err
	}
	r, err := strength.Floats("edges")
	from, fromErr := locate(cortex, "edges", channel.Cells())
	to, toErr := locate(cortex, "edges", other.Cells())
	if err := errors.Join(err, fromErr, toErr); err != nil {
		return nil, err
	}
	for row := range table.Len() {
		if !slices.ContainsFunc(panel, func(c engine.Coord) bool {
			column, err := table.Find("", c.Name)
			return err == nil && column.Cell(row) != c.Value
		}) {
			edges = append(edges, chart.Edge{From: cortex.Middle(from[row]), To: cortex.Middle(to[row]), Negative: r[row] < 0})
		}
	}
	if len(edges) > mostEdges {
		return nil, engine.BadArg("edges", "a panel would have %d edges", len(edges)).Fix("Keep at most %d, with fewer seeds or a higher threshold.", mostEdges)
	}
	d.say("Lines start at a dot, and are orange for a positive correlation and blue for a negative one.")
	return edges, nil
}
