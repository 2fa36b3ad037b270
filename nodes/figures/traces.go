package figures

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/drawing/chart"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

const (
	mostTraces   = 64
	mostSheets   = 40 // of traces, or of components
	usualSeconds = 10
)

func (d *drawing) traces() error {
	for _, member := range d.Input {
		panel, err := d.stack(member.Value.(*data.Signal))
		if err = cmp.Or(err, d.fewEnough(mostSheets)); err != nil {
			return err
		}
		d.Cells = append(d.Cells, chart.Cell{Title: d.placeTitle(member.Coords), Panel: panel})
	}
	return nil
}

// stretch gives the samples from From up to To, or the usual number of them.
func (d *drawing) stretch(signal *data.Signal) (start, end int, err error) {
	from := *cmp.Or(d.From, new(max(0, *cmp.Or(d.To, new(0.0))-usualSeconds)))
	start, end = max(0, data.Sample(from, signal.Rate)), min(signal.Length, data.Sample(*cmp.Or(d.To, new(from+usualSeconds)), signal.Rate))
	if end-start < 2 {
		return 0, 0, engine.BadArg("from", "that leaves nothing of the signal, which is %g s long", float64(signal.Length)/signal.Rate).Fix("Set from and to within it.")
	}
	return start, end, nil
}

// stacked lists the channels to draw: of too many, the bad ones and an even spread of the rest.
func (d *drawing) stacked(info *data.Info) (channels []int, err error) {
	if len(d.Channels) > 0 {
		return data.FindChannels(info, "channels", d.Channels)
	}
	all := info.Where(recording.Measured)
	if len(all) == 0 {
		all = info.Where(func(data.Channel) bool { return true })
	}
	for _, group := range groupSensors(info, all) {
		stride := (len(all) + mostTraces - 1) / mostTraces
		if len(all) <= mostTraces+mostTraces/4 { // a cap of 64 with its EOG and ECG
			stride = 1
		}
		for i, channel := range group.channels {
			if i%stride == 0 || info.Channels[channel].Bad {
				channels = append(channels, channel)
			}
		}
	}
	if len(channels) < len(all) {
		d.say(fmt.Sprintf("%d of %d channels.", len(channels), len(all)))
	}
	return channels, nil
}

func (d *drawing) stack(signal *data.Signal) (*chart.Traces, error) {
	start, end, err := d.stretch(signal)
	channels, channelErr := d.stacked(&signal.Info)
	if err = cmp.Or(err, channelErr); err != nil {
		return nil, err
	}
	from, to := float64(start)/signal.Rate, float64(end)/signal.Rate
	panel := &chart.Traces{X: chart.Axis{Label: "Time", Unit: "s", Low: from, High: to, Fixed: true}, Rate: signal.Rate}
	for i, group := range groupSensors(&signal.Info, channels) {
		var ranges []float64
		for _, index := range group.channels {
			channel, values := signal.Channels[index], slices.Clone(signal.Row(index)[start:end])
			panel.Rows = append(panel.Rows, chart.Trace{Name: d.slotLabel(&data.Column{}, channel.Name), Values: values, Bad: channel.Bad, Scale: i})
			if spread := quantile(0.98, values) - quantile(0.02, values); spread > 0 {
				ranges = append(ranges, spread)
			}
			if channel.Bad {
				d.say("Orange traces are marked bad.")
			}
		}
		scale := map[string]float64{"V": 1e-5, "T": 1e-12, "T/m": 1e-11}[group.unit]
		if len(ranges) > 0 {
			scale = chart.Round(quantile(0.5, ranges))
		}
		panel.Scales = append(panel.Scales, chart.Axis{Unit: group.unit, High: cmp.Or(scale, 1)})
	}
	for _, event := range signal.Events {
		if event.Onset >= from && event.Onset < to && !event.MarksBad() {
			panel.Events = append(panel.Events, chart.Mark{Span: chart.Span{From: event.Onset}, Label: d.slotLabel(&data.Column{}, event.Label)})
		}
	}
	for _, bad := range recording.Merge(signal.BadStretches(), signal.Missing) {
		if bad.To > from && bad.From < to {
			panel.Bad = append(panel.Bad, chart.Mark{Span: chart.Span{From: bad.From, To: bad.To}})
			d.say("Shaded stretches are bad or missing.")
		}
	}
	return panel, nil
}

// quantile is that of an even sample of the finite values, or NaN without any.
func quantile[T float32 | float64](share float64, values []T) float64 {
	const enough = 4000
	var sample []float64
	for i := 0; i < len(values); i += 1 + len(values)/enough {
		if value := float64(values[i]); !math.IsNaN(0 * value) {
			sample = append(sample, value)
		}
	}
	if len(sample) == 0 {
		return math.NaN()
	}
	slices.Sort(sample)
	return sample[int(share*float64(len(sample)-1)+0.5)]
}
