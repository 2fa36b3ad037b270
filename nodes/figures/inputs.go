package figures

import (
	"cmp"
	"context"
	"reflect"
	"slices"
	"strings"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

// ofSeries lists the types that read samples, and not a table.
const ofSeries = "traces butterfly trials components"

func (p *plot) drawsSeries() bool { return slices.Contains(strings.Fields(ofSeries), p.Type) }

func is[T any](value any) bool {
	_, ok := value.(T)
	return ok
}

// takes goes by the type of a value alone.
func (p *plot) takes(value any) bool {
	switch {
	case p.Type == "":
		return true
	case p.Type == "traces":
		return is[*data.Signal](value)
	case p.Type == "trials":
		return is[*data.Epochs](value)
	case p.Type == "components":
		return is[data.Series](value)
	case p.Type == "butterfly" || len(p.Times) > 0:
		return is[data.Shaped](value)
	}
	return is[data.Tabular](value)
}

func (p *plot) cannotDraw(what string) error {
	remedy := "Leave type out for its default figure."
	if what == "signal" {
		remedy = `Write type = "traces", or draw what psd, epoch or average makes of it.`
	}
	return engine.BadArg("input", "a plot of the type %q cannot draw the %s that it is given", p.Type, what).Fix("%s", remedy)
}

func checkWiring(node *engine.Node) error {
	p := node.Arguments().(*plot)
	for _, input := range node.Inputs {
		types := input.From.Types()
		if input.Arg == "input" && len(types) > 0 && !slices.ContainsFunc(types, func(t reflect.Type) bool { return p.takes(reflect.Zero(t).Interface()) }) {
			return p.cannotDraw(types.String())
		}
	}
	if p.Type == "components" && len(node.Feeders("patterns")) == 0 && !node.Invalid {
		return engine.BadArg("type", `a plot of the type "components" needs patterns`).Fix("Write input = ica.NAME.sources and patterns = ica.NAME.patterns.")
	}
	return nil
}

func (p *plot) Preview(context.Context, *engine.Env) (any, error) { return nil, p.checkInputs() }

// checkInputs needs no samples.
func (p *plot) checkInputs() error {
	for _, member := range p.Input {
		if !p.takes(member.Value) {
			return p.cannotDraw(engine.TypeName(member.Value))
		}
		if shaped, ok := member.Value.(data.Shaped); ok {
			if err := p.checkAxes(shaped.Outline().Axes); err != nil {
				return err
			}
		}
		if sensed, ok := member.Value.(data.Sensed); ok {
			if _, err := data.FindChannels(sensed.Sensors(), "channels", p.Channels); err != nil {
				return err
			}
		}
	}
	for _, use := range []struct {
		arg, what, types string
		given            int
	}{
		{"tests", "tests", "points bars", len(p.Tests)},
		{"type", "cortex and edges", "cortex", len(p.Cortex) + len(p.Edges)},
		{"outline", "outline", "line heatmap scalp", len(p.Outline)},
		{"patterns", "patterns", "components", len(p.Patterns)},
	} {
		if types := strings.Fields(use.types); use.given > 0 && !slices.Contains(types, p.Type) {
			return engine.BadArg(use.arg, "a plot of the type %q has no use for %s", p.Type, use.what).Fix("Set type to one of %s.", engine.QuoteAll(types))
		}
	}
	return nil
}

func (p *plot) checkAxes(axes []data.Axis) error {
	timed := len(axes) > 0 && axes[len(axes)-1].Name == "time" && axes[len(axes)-1].Values != nil
	switch {
	case len(p.Times) > 0 && !timed:
		return engine.BadArg("times", "the input is %s, without time as its last axis", data.DescribeAxes(axes)).Fix("Leave times out.")
	case p.Type == "butterfly" && !hasCurves(axes), (p.Type == "trials" || p.Type == "components") && (len(axes) != 2 || !hasCurves(axes) || !timed):
		return engine.BadArg("input", "a plot of the type %q needs channels x time, and the input is %s", p.Type, data.DescribeAxes(axes)).Fix("Leave type out for its default figure.")
	}
	return nil
}

// hasCurves is true of axes that end in channels and then numbers, such as time or frequency.
func hasCurves(axes []data.Axis) bool {
	n := len(axes)
	return n >= 2 && axes[n-2].Name == "channel" && len(axes[n-1].Values) > 1
}

// variedAxes names those with several positions, but for one.
func variedAxes(axes []data.Axis, except string) (names []string) {
	for _, axis := range axes {
		if axis.Len() > 1 && axis.Name != except {
			names = append(names, axis.Name)
		}
	}
	return names
}

// meanOfLabels gives an array as it is, and averages epochs into label x their axes.
func meanOfLabels(shaped any) *data.Array {
	epochs, ok := shaped.(*data.Epochs)
	if !ok {
		return shaped.(*data.Array)
	}
	classes, labels := epochs.Classes()
	mean, size := epochs.Outline(), epochs.Size()
	mean.Axes = append([]data.Axis{{Name: "label", Labels: classes}}, epochs.Axes...)
	means, scratch := make([]running, len(classes)*size), make([]float32, size)
	mean.Averaged = make([]float64, len(classes))
	for i, label := range labels {
		mean.Averaged[label]++
		for j, value := range epochs.At(i, scratch) {
			means[label*size+j].add(float64(value))
		}
	}
	mean.Data = meansOf(means)
	return mean
}

func meansOf(means []running) []float32 {
	values := make([]float32, len(means))
	for i, mean := range means {
		values[i] = float32(mean.value())
	}
	return values
}

// sensorGroup is the channels of one type and unit.
type sensorGroup struct {
	name, unit string
	channels   []int
}

// groupSensors keeps the order of some channels.
func groupSensors(info *data.Info, channels []int) (groups []sensorGroup) {
	for _, i := range channels {
		name := cmp.Or(map[string]string{recording.Mag: "Magnetometers", recording.Grad: "Gradiometers", "component": "Components"}[info.Channels[i].Type], strings.ToUpper(info.Channels[i].Type))
		at := slices.IndexFunc(groups, func(g sensorGroup) bool { return g.name == name && g.unit == info.Channels[i].Unit })
		if at < 0 {
			at, groups = len(groups), append(groups, sensorGroup{name: name, unit: info.Channels[i].Unit})
		}
		groups[at].channels = append(groups[at].channels, i)
	}
	return groups
}

// chosen lists the named channels, or else the good ones of EEG and MEG, or of any type.
func (d *drawing) chosen(info *data.Info) ([]int, error) {
	if len(d.Channels) > 0 {
		return data.FindChannels(info, "channels", d.Channels)
	}
	d.nameBadChannels()
	channels := info.Where(func(c data.Channel) bool { return recording.IsBrain(c) && !c.Bad })
	if len(channels) == 0 {
		channels = info.Where(data.IsGood)
	}
	if len(channels) == 0 {
		return nil, engine.BadArg("input", "the input has no good channel").Fix("Name some in channels.")
	}
	return channels, nil
}

// window gives the positions of an axis from From up to To.
func (d *drawing) window(axis data.Axis) (start, end int, err error) {
	end = axis.Len()
	if d.From != nil {
		start, _ = slices.BinarySearch(axis.Values, *d.From-1e-9)
	}
	if d.To != nil {
		end, _ = slices.BinarySearch(axis.Values, *d.To-1e-9)
	}
	if end-start < 2 {
		return 0, 0, engine.BadArg("from", "that leaves nothing of the input, which runs from %g to %g %s", axis.Values[0], axis.Values[axis.Len()-1], axis.Unit).Fix("Set from and to within that.")
	}
	return start, end, nil
}

// joined words the parts of a title that are there.
func joined(parts ...string) string {
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), ", ")
}

func (d *drawing) placeTitle(place engine.Coords) string {
	var parts []string
	for _, coord := range place {
		parts = append(parts, d.valueLabel(&data.Column{Name: coord.Name}, coord.Value))
	}
	return joined(parts...)
}

// fewEnough is an error if the figure has more panels than could be read.
func (d *drawing) fewEnough(most int) error {
	if len(d.Cells) > most {
		return engine.BadArg("input", "that makes more than %d panels", most).Fix("Gather fewer dimensions, to get several figures.")
	}
	return nil
}
