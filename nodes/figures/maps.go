package figures

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/drawing/chart"
)

// gridAxis is numeric if the levels are many and evenly spaced, and else named.
func (d *drawing) gridAxis(arg string, p placing) (chart.Axis, error) {
	n := len(p.numbers)
	if n <= chart.MostLabelledCells/2 {
		return d.namedAxis(arg, p)
	}
	step := (p.numbers[n-1] - p.numbers[0]) / float64(n-1)
	for i, number := range p.numbers {
		if math.Abs(number-p.numbers[0]-float64(i)*step) > step/3 {
			return d.namedAxis(arg, p)
		}
	}
	return chart.Axis{Label: d.label(p.column.Name), Unit: p.column.Unit, Low: p.numbers[0] - step/2, High: p.numbers[n-1] + step/2, Fixed: true}, nil
}

// grid makes empty heat maps whose named rows read from the top, as a matrix does.
func (d *drawing) grid(x, y placing, axis func(string, placing) (chart.Axis, error)) (heat chart.Heat, cells func(rows []int, values []float64) [][]running, err error) {
	var xErr, yErr error
	heat.X, xErr = axis("x", x)
	heat.Y, yErr = axis("y", y)
	if len(x.levels)*len(y.levels) > 100*d.table.Len()+mostSlots {
		xErr = engine.BadArg("x", "%q and %q do not form a grid", x.column.Name, y.column.Name).Fix(`Draw a "scatter" instead.`)
	}
	downward := heat.Y.Names != nil && (y.numbers == nil || y.column.Type == data.Text)
	if downward {
		slices.Reverse(heat.Y.Names)
	}
	return heat, func(rows []int, values []float64) [][]running {
		grid := make([][]running, len(y.levels))
		for i := range grid {
			grid[i] = make([]running, len(x.levels))
		}
		for _, row := range rows {
			grid[y.codes[row]][x.codes[row]].add(values[row])
		}
		if downward {
			slices.Reverse(grid)
		}
		return grid
	}, cmp.Or(xErr, yErr)
}

// shareColours lets all ranges diverge if their values have both signs, so that
// a colour means the same sign in every panel.
func (d *drawing) shareColours(ranges []*chart.Axis) {
	d.share(ranges)
	if slices.ContainsFunc(ranges, func(a *chart.Axis) bool { return a.Low < 0 }) && slices.ContainsFunc(ranges, func(a *chart.Axis) bool { return a.High > 0 }) {
		for _, own := range ranges {
			own.Cover(-own.Low, -own.High)
		}
	}
}

// colourBars gives the cells their ramps, and one bar for all if they share it.
func (d *drawing) colourBars(ranges []*chart.Axis, shared bool, set func(panel chart.Panel, ramp *chart.Ramp)) {
	for i := range d.Cells {
		ramp := chart.NewRamp(*ranges[i])
		if set(d.Cells[i].Panel, ramp); shared {
			d.Ramp = ramp
		} else {
			d.Cells[i].Ramp = ramp
		}
	}
}

func setHeatRamp(panel chart.Panel, ramp *chart.Ramp) { panel.(*chart.Heat).Ramp = ramp }

func (d *drawing) heatmap() error {
	x, xErr := d.place("x", cmp.Or(d.X, d.lastAxis(0)))
	y, yErr := d.place("y", cmp.Or(append(slices.Clip(d.Y), d.lastAxis(1))...))
	values, scale, err := d.measure("value", d.Value)
	if err := errors.Join(xErr, yErr, err); err != nil {
		return err
	}
	empty, cells, err := d.grid(x, y, d.gridAxis)
	if err != nil {
		return err
	}
	var ranges []*chart.Axis
	var averaged counts
	markValues := make([]float64, len(d.marks))
	for row, marked := range d.marks {
		if marked {
			markValues[row] = 1
		}
	}
	for _, rows := range d.panels {
		heat, own := empty, scale
		for _, line := range cells(rows, values) {
			means := make([]float64, len(line))
			for i, cell := range line {
				means[i] = cell.value()
				averaged.add(cell.n)
			}
			if heat.Values = append(heat.Values, means); floats.HasNaN(means) {
				d.say("Grey: no value.")
			}
			own.Cover(means...)
		}
		if d.marks != nil {
			for _, line := range cells(rows, markValues) {
				marked := make([]bool, len(line))
				for i, cell := range line {
					marked[i] = cell.mean > 0
				}
				heat.Marked = append(heat.Marked, marked)
			}
		}
		if max(len(x.levels), len(y.levels)) <= chart.MostLabelledCells && max(-own.Low, own.High) >= 0.01 {
			heat.Labels = cellLabels(heat.Values)
		}
		ranges, d.Cells = append(ranges, &own), append(d.Cells, chart.Cell{Title: d.panelTitle(rows), Panel: &heat})
	}
	d.shareColours(ranges)
	if d.colourBars(ranges, d.Shared, setHeatRamp); averaged.most > 1 {
		d.say(fmt.Sprintf("Mean, %s.", averaged))
	}
	return nil
}

func cellLabels(values [][]float64) [][]string {
	labels := make([][]string, len(values))
	for i, line := range values {
		for _, value := range line {
			digits := 2
			if math.Abs(value) >= 1 {
				digits = 3
			}
			labels[i] = append(labels[i], strings.TrimSuffix(chart.Number(value, digits), "NaN"))
		}
	}
	return labels
}

func (d *drawing) confusion() error {
	if _, err := d.table.Groups("input", []string{"label", "predicted", "trials"}); err != nil {
		return engine.BadArg("input", "this is no confusion table: %v", err).Fix("Write input = evaluate.NAME.confusion.")
	}
	x, xErr := d.place("input", "predicted")
	y, yErr := d.place("input", "label")
	trials, _, err := d.measure("input", "trials")
	if err := errors.Join(xErr, yErr, err); err != nil {
		return err
	}
	empty, cells, err := d.grid(x, y, d.namedAxis)
	if err != nil {
		return err
	}
	empty.Y.Label = cmp.Or(d.Rename["label"], "True class")
	empty.X.Label = cmp.Or(d.Rename["predicted"], "Predicted class")
	var ranges []*chart.Axis
	for _, rows := range d.panels {
		heat := empty
		for _, line := range cells(rows, trials) {
			shares, labels := make([]float64, len(line)), make([]string, len(line))
			for i, cell := range line {
				shares[i] = cell.mean * cell.n
			}
			total := floats.Sum(shares)
			for i, count := range shares {
				if shares[i] = 100 * count / total; total > 0 {
					labels[i] = fmt.Sprintf("%.0f %%\n(%.0f)", shares[i], count)
				}
			}
			if heat.Values = append(heat.Values, shares); len(line) <= chart.MostLabelledCells {
				heat.Labels = append(heat.Labels, labels)
			}
		}
		limits := cmp.Or(d.Limits, &[2]float64{0, 100})
		ranges = append(ranges, &chart.Axis{Label: "Share of the true class", Unit: "%", Low: limits[0], High: limits[1], Fixed: true})
		d.Cells = append(d.Cells, chart.Cell{Title: d.panelTitle(rows), Panel: &heat})
	}
	d.colourBars(ranges, true, setHeatRamp)
	return nil
}
