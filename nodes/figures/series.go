package figures

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/drawing/chart"
	"github.com/gyrus/gyrus/nodes/internal/numeric/stats"
)

// layers is what lines, points and bars have in common: values along x, in
// series. Series s shows column s % len(ys) of the rows of colour s / len(ys).
type layers struct {
	x, colour placing
	ys        [][]float64
	yAxis     chart.Axis
	// given holds errors from a column, and is nil if they are computed.
	given  []float64
	counts counts
	// units numbers, for each row, the subject or the like that it is averaged within. It may be nil.
	units []int
	unit  string
	// pooled is true once some unit has had several rows.
	pooled bool
}

func (d *drawing) layers() (*layers, error) {
	x, err := d.place("x", cmp.Or(d.X, d.lastAxis(0)))
	if err != nil {
		return nil, err
	}
	return d.layersAlong(x)
}

func (d *drawing) layersAlong(x placing) (l *layers, err error) {
	if l = (&layers{x: x, colour: placing{levels: []string{""}, codes: make([]int, d.table.Len())}}); d.Color != "" {
		l.colour, err = d.place("color", d.Color)
	}
	if err != nil {
		return nil, err
	}
	for i := range max(1, len(d.Y)) {
		values, axis, err := d.measure("y", append(slices.Clip(d.Y), "")[i])
		if err != nil {
			return nil, err
		}
		if l.ys, l.yAxis = append(l.ys, values), axis; len(d.Y) > 1 {
			l.yAxis.Label = d.label("value")
		}
	}
	if l.yAxis.Cover(d.Guides...); d.Type == "bars" {
		l.yAxis.Cover(0)
	}
	if l.size() > mostSeries {
		return nil, engine.BadArg("color", "that makes %d colours", l.size()).Fix("Keep at most %d with `rows`.", mostSeries)
	}
	for s := 0; s < l.size() && l.size() > 1; s++ {
		var parts []string
		if d.Color != "" {
			parts = append(parts, d.valueLabel(l.colour.column, l.colour.levels[s/len(l.ys)]))
		}
		if len(l.ys) > 1 {
			parts = append(parts, d.label(d.Y[s%len(l.ys)]))
		}
		d.Legend = append(d.Legend, strings.Join(parts, ", "))
	}
	if err := d.findUnits(l); err != nil {
		return nil, err
	}
	known := []string{"sem", "sd", "ci", "none"}
	switch given := d.table.Column(d.Error); {
	case given != nil && len(l.ys) == 1:
		l.given, err = given.Floats("error")
	case slices.Contains(known, d.Error):
	case given != nil:
		err = engine.BadArg("error", "the column %q cannot hold the errors of %d columns of y", d.Error, len(l.ys)).Fix("Draw one column, or leave error out.")
	default:
		err = engine.BadArg("error", "%q is neither a kind of error nor a column", d.Error).Fix("%s", engine.Suggest(d.Error, append(known, d.table.Names()...)))
	}
	return l, err
}

// findUnits decides what a mean counts. A subject's trials or runs are not
// independent, so an error across them all would be too small.
func (d *drawing) findUnits(l *layers) (err error) {
	column := d.table.Column(cmp.Or(d.Subject, "subject"))
	if d.Across == "rows" {
		return nil
	} else if d.Across != "" {
		if column, err = d.table.Find("across", d.Across); err != nil {
			return err
		}
	} else if column == nil || column == l.x.column || slices.ContainsFunc(append([]string{d.Color}, d.Panel...), func(name string) bool { return d.table.Column(name) == column }) {
		return nil
	}
	if levels, codes := column.Levels(); len(levels) > 1 || d.Across != "" {
		l.units, l.unit = codes, column.Name
	}
	return nil
}

// eachUnit visits one value for each unit in a slot: the mean of its rows.
func (l *layers) eachUnit(rows []int, visit func(row, series int, y float64)) {
	if l.units == nil {
		l.each(rows, visit)
		return
	}
	type unit struct {
		running
		row, series int
	}
	var units []unit
	index := map[[3]int]int{}
	l.each(rows, func(row, s int, y float64) {
		key := [3]int{s, l.x.codes[row], l.units[row]}
		at, seen := index[key]
		if !seen {
			at, index[key], units = len(units), len(units), append(units, unit{row: row, series: s})
		}
		units[at].add(y)
	})
	for _, u := range units {
		l.pooled = l.pooled || u.n > 1
		visit(u.row, u.series, u.value())
	}
}

func (l *layers) size() int { return len(l.colour.levels) * len(l.ys) }

func (l *layers) emptySeries() []chart.Series {
	series := make([]chart.Series, l.size())
	for s := range series {
		series[s].Colour = chart.SeriesColour(s, len(series))
	}
	return series
}

// each visits the values of some rows.
func (l *layers) each(rows []int, visit func(row, series int, y float64)) {
	for _, row := range rows {
		for column, values := range l.ys {
			visit(row, l.colour.codes[row]*len(l.ys)+column, values[row])
		}
	}
}

// means averages the rows in each slot of each series, and widens y to hold them.
func (d *drawing) means(l *layers, rows []int, y *chart.Axis, position func(slot int) float64) []chart.Series {
	type cell struct {
		running
		row int
	}
	series, cells := l.emptySeries(), make([]map[int]cell, l.size())
	l.eachUnit(rows, func(row, s int, value float64) {
		if cells[s] == nil {
			cells[s] = map[int]cell{}
		}
		c := cells[s][l.x.codes[row]]
		c.add(value)
		cells[s][l.x.codes[row]] = cell{c.running, row}
	})
	margins := map[float64]float64{}
	for s := range series {
		for _, slot := range slices.Sorted(maps.Keys(cells[s])) {
			c := cells[s][slot]
			e := chart.Estimate{X: position(slot), Y: c.value(), Error: math.Sqrt(c.squares / (c.n - 1))}
			switch {
			case l.given != nil && c.n == 1 && !l.pooled:
				e.Error = l.given[c.row]
			case d.Error == "none" || c.n < 2:
				e.Error = math.NaN()
			case d.Error == "ci":
				if margins[c.n] == 0 {
					margins[c.n] = stats.Margin(1/math.Sqrt(c.n), c.n-1)
				}
				e.Error *= margins[c.n]
			case d.Error != "sd":
				e.Error /= math.Sqrt(c.n)
			}
			l.counts.add(c.n)
			y.Cover(e.Y, e.Y-e.Error, e.Y+e.Error)
			series[s].Estimates = append(series[s].Estimates, e)
		}
	}
	return series
}

func (d *drawing) sayErrors(l *layers) {
	spread, known := map[string]string{"sd": " ± SD", "ci": " and 95 % CI", "none": ""}[d.Error]
	if !known {
		spread = " ± SEM"
	}
	if l.pooled {
		d.say("Each " + strings.ToLower(d.label(l.unit)) + "'s rows are averaged first.")
	}
	if l.counts.most > 1 {
		d.say(fmt.Sprintf("Mean%s, %s.", spread, l.counts))
	} else if l.given != nil {
		d.say("Errors: ± " + d.label(d.Error) + ".")
	}
}

func (d *drawing) curves() error {
	l, err := d.layers()
	if err != nil {
		return err
	}
	x, position := chart.NewAxis(d.label(l.x.column.Name), l.x.column.Unit), func(slot int) float64 { return l.x.numbers[slot] }
	if x.Cover(l.x.numbers...); l.x.numbers == nil {
		position = func(slot int) float64 { return float64(slot) }
		if x, err = d.namedAxis("x", l.x); err != nil {
			return err
		}
	}
	var ys []*chart.Axis
	for _, rows := range d.panels {
		panel := &chart.Curves{X: x, Y: l.yAxis, Guides: d.Guides, Scatter: d.Type == "scatter", Series: l.emptySeries()}
		if panel.Scatter {
			l.each(rows, func(row, s int, y float64) {
				panel.Y.Cover(y)
				panel.Series[s].Estimates = append(panel.Series[s].Estimates, chart.Estimate{X: position(l.x.codes[row]), Y: y})
			})
		} else {
			panel.Series, panel.Marked = d.means(l, rows, &panel.Y, position), spans(markedLevels(d.marks, rows, l.x), position)
		}
		if len(l.ys) == 1 && d.Color != "" && l.colour.column.Name == "channel" && l.size() > mostNamedChannels {
			if channels, err := d.channels(l.colour.levels); err == nil && colourByPlace(panel, channels) {
				d.Legend = nil
			}
		}
		ys, d.Cells = append(ys, &panel.Y), append(d.Cells, chart.Cell{Title: d.panelTitle(rows), Panel: panel})
	}
	d.share(ys)
	if d.Type == "line" {
		d.sayErrors(l)
	}
	return nil
}

func (d *drawing) groups() error {
	l, err := d.layers()
	if err != nil {
		return err
	}
	x, err := d.namedAxis("x", l.x)
	subjects := &data.Column{Text: make([]string, d.table.Len())}
	if err == nil && d.Subject != "" {
		subjects, err = d.table.Find("subject", d.Subject)
	}
	if err != nil {
		return err
	}
	const mostDots = 5000
	var panels []*chart.Groups
	var ys []*chart.Axis
	for _, rows := range d.panels {
		panel := &chart.Groups{X: x, Y: l.yAxis, Guides: d.Guides, Bars: d.Type == "bars"}
		panel.Series = d.means(l, rows, &panel.Y, func(slot int) float64 { return float64(slot) })
		if !panel.Bars && l.counts.most > 1 && len(rows) <= mostDots {
			l.eachUnit(rows, func(row, s int, y float64) {
				panel.Y.Cover(y)
				panel.Observations = append(panel.Observations, chart.Observation{Slot: l.x.codes[row], Series: s, Y: y, Subject: subjects.Cell(row)})
			})
		}
		panels, ys, d.Cells = append(panels, panel), append(ys, &panel.Y), append(d.Cells, chart.Cell{Title: d.panelTitle(rows), Panel: panel})
	}
	d.share(ys)
	if d.sayErrors(l); d.Subject != "" {
		d.say("Grey lines join each " + strings.ToLower(d.label(d.Subject)) + "'s values.")
	}
	return d.markTests(panels, l.x)
}
