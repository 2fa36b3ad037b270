package figures

import (
	"cmp"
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

// mostNamedChannels still get a colour and a name each.
const mostNamedChannels = 8

// colourByPlace colours the series, one for each channel, by where they lie on
// the head, and greys the others. It does nothing unless most have a position.
func colourByPlace(panel *chart.Curves, channels []data.Channel) bool {
	var positions [][]float64
	var placed []int
	for i, position := range scalp.Locate(channels) {
		if position != nil {
			positions, placed = append(positions, position), append(placed, i)
		}
	}
	if 2*len(placed) <= len(channels) {
		return false
	}
	l := flatten(layout{}, positions, placed)
	for i := range panel.Series {
		panel.Series[i].Colour, panel.Series[i].Width = "#999999", max(0.5, min(1.2, 5/math.Sqrt(float64(len(channels)))))
		if site, ok := l.siteOf[i]; ok {
			panel.Series[i].Colour = chart.PlaceColour(l.sites[site])
		}
	}
	panel.Sites = l.sites
	return true
}

// response is the curves of one panel: for each channel, the mean over the members that have it.
type response struct {
	title  string
	curves map[string][]running
	n      float64
}

// responses keeps apart the places along the outer axes, and the dimensions in Panel.
func (d *drawing) responses() (all []*response, first *data.Array, err error) {
	for _, member := range d.Input {
		array := meanOfLabels(member.Value)
		outer := len(array.Axes) - 2
		if first = cmp.Or(first, array); !array.Axes[outer+1].Equal(first.Axes[len(first.Axes)-1]) {
			return nil, nil, engine.BadArg("input", "%s and %s differ in their %s", d.Input[0].Coords, member.Coords, array.Axes[outer+1].Name).Fix("Resample and cut them alike.")
		}
		var own engine.Coords
		varied := variedAxes(array.Axes[:outer], "")
		for _, name := range d.Panel {
			if value, ok := member.Coords.Get(name); ok {
				own = append(own, engine.Coord{Name: name, Value: value})
			} else if !slices.ContainsFunc(array.Axes[:outer], func(a data.Axis) bool { return a.Name == name }) {
				return nil, nil, engine.BadArg("panel", "%q is no dimension that this plot gathers", name).Fix("Add it to over, or keep it apart with the by of average.")
			}
		}
		if outer == 1 { // a member may have a single label, and another more
			varied = []string{array.Axes[0].Name}
		}
		places, rows := data.Places(array.Axes[:outer]), slices.Collect(slices.Chunk(array.Data, array.Axes[outer+1].Len()))
		for place := range data.Size(array.Axes[:outer]) {
			title := d.placeTitle(slices.Concat(own, places.Place(place, varied)))
			at := slices.IndexFunc(all, func(r *response) bool { return r.title == title })
			if at < 0 {
				at, all = len(all), append(all, &response{title: title, curves: map[string][]running{}})
			}
			if len(all) > mostPanels {
				return nil, nil, engine.BadArg("input", "that makes more than %d panels", mostPanels).Fix("Average some axes away first.")
			}
			all[at].add(array.Channels, rows[place*len(array.Channels):], d.Channels != nil)
		}
	}
	return all, first, nil
}

func (r *response) add(channels []data.Channel, rows [][]float32, evenBad bool) {
	r.n++
	for i, channel := range channels {
		if r.curves[channel.Name] == nil {
			r.curves[channel.Name] = make([]running, len(rows[i]))
		}
		for j := 0; j < len(rows[i]) && (evenBad || !channel.Bad); j++ {
			r.curves[channel.Name][j].add(float64(rows[i][j]))
		}
	}
}

func (d *drawing) butterfly() error {
	responses, first, err := d.responses()
	if err != nil {
		return err
	} else if len(responses) == 0 {
		return engine.BadArg("input", "there is no trial").Fix("Check the steps above this one.")
	}
	info, along := sensors(d.Input), first.Axes[len(first.Axes)-1]
	channels, err := d.chosen(info)
	start, end, windowErr := d.window(along)
	if err = cmp.Or(err, windowErr); err != nil {
		return err
	}
	x := chart.NewAxis(d.label(along.Name), along.Unit)
	x.Cover(along.Values[start], along.Values[end-1])
	groups := groupSensors(info, channels)
	var averaged counts
	for _, group := range groups {
		own := sliceops.Take(info.Channels, group.channels)
		unit := cmp.Or(first.Unit, group.unit)
		if strings.Contains(unit, "unit²") && group.unit != "" { // the power of sensors of several types
			unit = strings.Replace(unit, "unit", cmp.Or(map[string]string{"T/m": "(T/m)"}[group.unit], group.unit), 1)
		}
		var ys []*chart.Axis
		for _, r := range responses {
			panel := &chart.Curves{X: x, Y: d.limited(chart.NewAxis(d.label(cmp.Or(first.Quantity, "amplitude")), unit))}
			for i, channel := range own {
				series := chart.Series{Colour: chart.SeriesColour(i, len(own)), Width: 0.9}
				for j := start; j < end && r.curves[channel.Name] != nil; j++ {
					series.Estimates = append(series.Estimates, chart.Estimate{X: along.Values[j], Y: r.curves[channel.Name][j].value(), Error: math.NaN()})
					panel.Y.Cover(series.Estimates[j-start].Y)
				}
				panel.Series = append(panel.Series, series)
			}
			if few := len(groups) == 1 && len(own) <= mostNamedChannels; few || !colourByPlace(panel, own) && len(groups) == 1 {
				d.Legend = (&data.Info{Channels: own}).Names()
			}
			if along.Name == "time" && first.Unit == "" && len(own) > 1 {
				d.addFieldPower(panel, own[0].Type == recording.EEG)
			}
			averaged.add(r.n)
			ys, d.Cells = append(ys, &panel.Y), append(d.Cells, chart.Cell{Title: joined(group.name, r.title), Panel: panel})
		}
		d.share(ys)
	}
	if len(groups) > 1 && d.PerRow == 0 {
		d.Columns = min(len(responses), 4)
	}
	if is[*data.Epochs](d.Input[0].Value) {
		d.say("Mean of the trials of each label.")
	}
	if averaged.most > 1 {
		d.say(fmt.Sprintf("Mean of the gathered inputs, %s.", averaged))
	}
	return d.fewEnough(mostPanels)
}

// addFieldPower follows Lehmann and Skrandies (1980) for EEG, whose reference
// then does not matter, and takes the root mean square of other sensors.
func (d *drawing) addFieldPower(panel *chart.Curves, aboutMean bool) {
	var across []running
	for _, series := range panel.Series {
		for j, e := range series.Estimates {
			if j == len(across) {
				across, panel.Area = append(across, running{}), append(panel.Area, e)
			}
			across[j].add(e.Y)
		}
	}
	for j, r := range across {
		if panel.Area[j].Y = math.Sqrt(r.squares / r.n); !aboutMean {
			panel.Area[j].Y = math.Hypot(panel.Area[j].Y, r.mean)
		}
		panel.Y.Cover(0, panel.Area[j].Y)
	}
	if aboutMean {
		d.say("Black, for EEG: global field power.")
	} else {
		d.say("Black, for other sensors than EEG: root mean square.")
	}
}

func (d *drawing) limited(axis chart.Axis) chart.Axis {
	if axis.Log = d.Log; d.Limits != nil {
		axis.Low, axis.High, axis.Fixed = d.Limits[0], d.Limits[1], true
	}
	return axis
}
