package figures

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/drawing/chart"
	"github.com/gyrus/gyrus/nodes/internal/numeric/sliceops"
)

func (d *drawing) trials() error {
	for _, member := range d.Input {
		epochs := member.Value.(*data.Epochs)
		channels, err := d.chosen(&epochs.Info)
		start, end, windowErr := d.window(epochs.Axes[1])
		if err = cmp.Or(err, windowErr, d.fewEnough(mostPanels)); err != nil {
			return err
		} else if len(epochs.Trials) == 0 {
			return engine.BadArg("input", "there is no trial").Fix("Check the steps above this one.")
		}
		classes, labels := epochs.Classes()
		for _, group := range groupSensors(&epochs.Info, channels) {
			name, quantity := group.name, "Root mean square"
			if len(d.Channels) > 0 {
				name, quantity = d.slotLabel(&data.Column{}, strings.Join(sliceops.Take(epochs.Names(), group.channels), " ")), d.label(cmp.Or(epochs.Quantity, "amplitude"))
			}
			rows := make([][][]float64, len(classes))
			for i, label := range labels {
				rows[label] = append(rows[label], combine(sliceops.Take(epochs.Rows(i), group.channels), start, end, len(d.Channels) == 0))
			}
			ramp := d.trialRamp(chart.NewAxis(quantity, cmp.Or(epochs.Unit, group.unit)), slices.Concat(rows...))
			for i, class := range classes {
				title := joined(d.placeTitle(member.Coords), name, d.slotLabel(&data.Column{}, class))
				d.Cells = append(d.Cells, chart.Cell{Title: title, Ramp: ramp, Panel: trialImage(rows[i], epochs.Axes[1].Values[start], epochs.Rate, "Trial", ramp)})
			}
			if len(d.Channels) > 0 && len(group.channels) > 1 {
				d.say("Mean of the channels.")
			}
		}
	}
	return d.fewEnough(mostPanels)
}

// combine gives the mean of some rows, or their root mean square.
func combine(rows [][]float32, start, end int, rms bool) []float64 {
	combined := make([]float64, end-start)
	for j := range combined {
		var across running
		for _, row := range rows {
			across.add(float64(row[start+j]))
		}
		if combined[j] = across.value(); rms {
			combined[j] = math.Hypot(across.mean, math.Sqrt(across.squares/across.n))
		}
	}
	return combined
}

// trialRamp keeps one artefact from taking all the colours.
func (d *drawing) trialRamp(axis chart.Axis, rows [][]float64) *chart.Ramp {
	all := slices.Concat(rows...)
	if axis = d.limited(axis); !axis.Fixed {
		d.say("The colours of trials end at the 1st and 99th percentile.")
	}
	axis.Cover(quantile(0.01, all), quantile(0.99, all))
	return chart.NewRamp(axis)
}

func trialImage(rows [][]float64, from, rate float64, unit string, ramp *chart.Ramp) *chart.Heat {
	x := chart.Axis{Label: "Time", Unit: "s", Low: from - 0.5/rate, High: from + (float64(len(rows[0]))-0.5)/rate, Fixed: true}
	y := chart.Axis{Label: unit, Low: 0.5, High: float64(len(rows)) + 0.5, Fixed: true}
	if len(rows) < 8 { // or the ticks would be fractions
		y = chart.NamedAxis(unit, strings.Split("1234567"[:len(rows)], ""))
	}
	return &chart.Heat{X: x, Y: y, Values: rows, Ramp: ramp}
}
