package figures

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/drawing/chart"
	"github.com/gyrus/gyrus/nodes/internal/head/scalp"
	"github.com/gyrus/gyrus/nodes/internal/numeric/sliceops"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

// layout is the sensors of one type, flattened. Several may share a site, as
// the gradiometers of a pair do.
type layout struct {
	sensor, unit string
	sites        []chart.Point
	siteOf       map[int]int // by level of the column channel
}

// sensors lists the channels of all members, since subjects may lack some. One
// counts as bad only if it is bad wherever it occurs.
func sensors[T any](members engine.Gathered[T]) *data.Info {
	all, at := &data.Info{}, map[string]int{}
	for _, member := range members {
		sensed, ok := any(member.Value).(data.Sensed)
		if !ok {
			continue
		}
		for _, channel := range sensed.Sensors().Channels {
			if i, seen := at[channel.Name]; !seen {
				at[channel.Name], all.Channels = len(all.Channels), append(all.Channels, channel)
			} else if all.Channels[i].Bad {
				all.Channels[i] = channel
			}
		}
	}
	return all
}

// channels describes the named channels as far as the inputs do.
func (d *drawing) channels(names []string) ([]data.Channel, error) {
	info, given := sensors(d.Input), len(d.Sensors) > 0
	if given {
		info = sensors(d.Sensors)
	}
	indices, err := data.FindChannels(info, "sensors", names)
	if given && err != nil {
		return nil, err
	}
	channels := make([]data.Channel, len(names))
	for i, name := range names {
		if channels[i] = (data.Channel{Name: name, Type: recording.EEG}); err == nil {
			channels[i] = info.Channels[indices[i]]
		}
	}
	return channels, nil
}

func (d *drawing) layouts(names []string) (layouts []layout, err error) {
	channels, err := d.channels(names)
	if err != nil {
		return nil, err
	}
	var unplaced []string
	for _, sensor := range []string{recording.EEG, recording.Mag, recording.Grad} {
		var own []data.Channel
		var levels, placed []int
		var positions [][]float64
		for level, channel := range channels {
			if channel.Type == sensor && !channel.Bad {
				own, levels = append(own, channel), append(levels, level)
			}
		}
		for i, position := range scalp.Locate(own) {
			if position == nil {
				unplaced = append(unplaced, own[i].Name)
			} else {
				positions, placed = append(positions, position), append(placed, levels[i])
			}
		}
		if len(placed) > 0 {
			layouts = append(layouts, flatten(layout{sensor: sensor, unit: own[0].Unit}, positions, placed))
		}
	}
	if len(layouts) == 0 {
		return nil, engine.BadArg("input", "none of the channels %s has a position", engine.QuoteAll(names)).Fix("Put `montage` above this step; for a table, set sensors.")
	} else if len(unplaced) > 0 {
		d.env.Warn("the map leaves out %s, for want of a position", engine.QuoteAll(unplaced))
	}
	return layouts, nil
}

func flatten(l layout, positions [][]float64, levels []int) layout {
	l.siteOf = map[int]int{}
	reach := 1.0
	for i, direction := range scalp.Directions(positions) {
		x, y := scalp.Flatten(direction)
		site := slices.IndexFunc(l.sites, func(p chart.Point) bool { return math.Hypot(p.X-x, p.Y-y) < 0.005 })
		if site < 0 {
			site, l.sites = len(l.sites), append(l.sites, chart.Point{X: x, Y: y})
		}
		l.siteOf[levels[i]], reach = site, max(reach, 1.04*math.Hypot(x, y))
	}
	for i, site := range l.sites {
		l.sites[i] = chart.Point{X: site.X / reach, Y: site.Y / reach}
	}
	return l
}

// head gives a site with several sensors the mean of their values, or their
// root mean square.
func (l layout) head(means []running, rms bool) *chart.Scalp {
	sites, head := make([]running, len(l.sites)), &chart.Scalp{}
	for level, mean := range means {
		if site, ok := l.siteOf[level]; ok && rms {
			sites[site].add(mean.value() * mean.value())
		} else if ok {
			sites[site].add(mean.value())
		}
	}
	for i, site := range sites {
		if rms {
			site.mean = math.Sqrt(site.mean)
		}
		if site.n > 0 && !math.IsInf(site.mean, 0) {
			head.Sensors, head.Values = append(head.Sensors, l.sites[i]), append(head.Values, site.mean)
		}
	}
	return head
}

func (d *drawing) scalp() error {
	channel, channelErr := d.place("input", "channel")
	values, scale, err := d.measure("value", d.Value)
	if err := errors.Join(channelErr, err); err != nil {
		return err
	}
	layouts, err := d.layouts(channel.levels)
	if err != nil {
		return err
	}
	var ranges []*chart.Axis
	var averaged counts
	shaped, isShaped := d.Input[0].Value.(data.Shaped)
	for _, l := range layouts {
		first := len(ranges)
		if isShaped && shaped.Outline().Unit == "" && d.Value == "" {
			scale.Unit = l.unit
		}
		// The sign of a gradient depends on its coil's direction; that of a power or a score does not.
		paired := len(l.sites) < len(l.siteOf)
		rms := paired && scale.Unit == "T/m"
		for _, rows := range d.panels {
			means := make([]running, len(channel.levels))
			for _, row := range rows {
				means[channel.codes[row]].add(values[row])
			}
			for _, mean := range means {
				averaged.add(mean.n)
			}
			head, own, title := l.head(means, rms), scale, d.panelTitle(rows)
			for level, marked := range markedLevels(d.marks, rows, channel) {
				if site, placed := l.siteOf[level]; marked && placed {
					head.Marked = append(head.Marked, l.sites[site])
				}
			}
			if own.Cover(head.Values...); len(layouts) > 1 {
				title = strings.TrimSuffix(strings.ToUpper(l.sensor)+", "+title, ", ")
			}
			ranges, d.Cells = append(ranges, &own), append(d.Cells, chart.Cell{Title: title, Panel: head})
		}
		if d.shareColours(ranges[first:]); rms {
			d.say("Gradiometers: root mean square of each pair.")
		} else if paired {
			d.say("Sensors in one place are averaged.")
		}
	}
	// Types differ in their unit, so one colour bar cannot serve them all.
	d.colourBars(ranges, d.Shared && len(layouts) == 1, func(panel chart.Panel, ramp *chart.Ramp) { panel.(*chart.Scalp).Ramp = ramp })
	if len(layouts) > 1 && len(d.panels) > 1 {
		d.rowsByType(len(d.panels), cmp.Or(d.Columns, 6))
	}
	if averaged.most > 1 {
		d.say(fmt.Sprintf("Mean, %s.", averaged))
	}
	return nil
}

// rowsByType starts a row for each type of sensor, with one colour bar if its maps share a scale.
func (d *drawing) rowsByType(perType, perRow int) {
	var rows []chart.Cell
	for ofType := range slices.Chunk(d.Cells, perType) {
		for row := range slices.Chunk(ofType, perRow) {
			for i := 0; d.Shared && i < len(row)-1; i++ {
				row[i].Ramp = nil
			}
			rows = append(rows, chart.Cell{Panel: chart.Row(row)})
		}
	}
	d.Cells, d.Columns = rows, 1
}

// keepTimes cuts the inputs down to the samples nearest to Times, and gives each a panel.
func (d *drawing) keepTimes() error {
	d.Input = slices.Clone(d.Input)
	for i, member := range d.Input {
		array := meanOfLabels(member.Value)
		last := len(array.Axes) - 1
		whole, kept := array.Axes[last], data.Axis{Name: "time"}
		var positions []int
		for _, time := range d.Times {
			at, ok := (&data.Column{Name: "time", Unit: "s", Type: data.Number, Numbers: whole.Values, Width: whole.Width}).Nearest(time)
			if !ok {
				return engine.BadArg("times", "%g s lies outside the input, which runs from %g to %g s", time, whole.Values[0], whole.Values[whole.Len()-1]).Fix("Give times in seconds.")
			} else if !slices.Contains(positions, at) {
				positions, kept.Labels = append(positions, at), append(kept.Labels, chart.Axis{Unit: "s", High: math.Abs(time)}.Amount(time))
			}
		}
		cut := array.Outline()
		cut.Quantity = cmp.Or(cut.Quantity, d.Value, "amplitude")
		cut.Axes = append(slices.Clone(array.Axes[:last]), kept)
		for row := range slices.Chunk(array.Data, whole.Len()) {
			cut.Data = append(cut.Data, sliceops.Take(row, positions)...)
		}
		if d.Input[i].Value, d.Columns = cut, cmp.Or(d.PerRow, len(positions)); d.Panel == nil {
			d.Panel = variedAxes(array.Axes[:last], "channel")
		}
	}
	d.Panel = append(slices.DeleteFunc(slices.Clone(d.Panel), func(name string) bool { return name == "time" }), "time")
	return nil
}
