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
	"github.com/gyrus/gyrus/nodes/internal/recording"
	"github.com/gyrus/gyrus/nodes/internal/signal/dsp"
)

const (
	usualComponents = 8
	// A signal has no trials, so its image shows segments of this many seconds, as MNE's does.
	segmentSeconds = 2
	mostSegments   = 300
)

func (d *drawing) components() error {
	for i, member := range d.Input {
		sources, patterns := member.Value.(data.Series), d.Patterns[min(i, len(d.Patterns)-1)].Value
		names := sources.Sensors().Names()
		if len(d.Patterns) != len(d.Input) || len(patterns.Axes) != 2 || patterns.Axes[1].Name != "channel" || !slices.Equal(patterns.Axes[0].Labels, names) {
			return engine.BadArg("patterns", "the patterns are not those of the input's channels").Fix("Write input = ica.NAME.sources and patterns = ica.NAME.patterns.")
		}
		shown := d.Channels
		if len(shown) == 0 {
			shown = names[:min(len(names), usualComponents)]
		}
		if len(shown) < len(names) {
			d.say(fmt.Sprintf("%d of %d components.", len(shown), len(names)))
		}
		indices, _ := recording.Find(names, shown) // checkInputs has
		for _, index := range indices {
			sheet, err := d.sheet(sources, patterns, index)
			if err = cmp.Or(err, d.fewEnough(mostSheets)); err != nil {
				return err
			}
			sheet[0].Title = joined(d.placeTitle(member.Coords), "Component "+names[index]+d.remarks[names[index]], sheet[0].Title)
			d.Cells = append(d.Cells, chart.Cell{Panel: sheet})
		}
	}
	d.Columns = 1
	d.say("Sign and size are arbitrary.")
	return nil
}

// patterns draws an array of component x channel. Their size means nothing, so they get no colour bar.
func (d *drawing) patterns(array *data.Array) {
	names := array.Axes[0].Labels
	for row, name := range names[:min(len(names), mostTraces)] {
		maps := d.patternMaps(array, row)
		maps[0].Title = joined("Component "+name, maps[0].Title)
		d.Cells = append(d.Cells, chart.Cell{Panel: maps})
	}
	if len(names) > mostTraces {
		d.say(fmt.Sprintf("%d of %d components.", mostTraces, len(names)))
	}
}

// patternMaps draws one row of an array over each type of sensor, on a scale of its own.
func (d *drawing) patternMaps(patterns *data.Array, row int) (maps chart.Row) {
	own := (&plot{Input: engine.Gathered[any]{{Value: patterns}}}).newDrawing(d.env)
	layouts, err := own.layouts(patterns.Names())
	if err != nil {
		return chart.Row{{Panel: chart.Lines{"No positions for a map."}}}
	}
	weights := make([]running, len(patterns.Channels))
	for i := range weights {
		weights[i].add(float64(patterns.Data[row*len(weights)+i]))
	}
	for _, l := range layouts {
		head, scale := l.head(weights, l.sensor == recording.Grad && len(l.sites) < len(l.siteOf)), chart.NewAxis("", "")
		for _, value := range head.Values {
			scale.Cover(value, -value)
		}
		head.Ramp = chart.NewRamp(scale)
		if maps = append(maps, chart.Cell{Panel: head}); len(layouts) > 1 {
			maps[len(maps)-1].Title = strings.ToUpper(l.sensor)
		}
	}
	return maps
}

func (d *drawing) sheet(sources data.Series, patterns *data.Array, index int) (chart.Row, error) {
	var stretches [][]float32
	var rows [][]float64
	var course []float64
	rate, from, imageFrom, courseTitle, unit := sources.SampleRate(), 0.0, 0.0, "Course", "Segment"
	switch s := sources.(type) {
	case *data.Signal:
		start, end, err := d.stretch(s)
		if err != nil {
			return nil, err
		}
		stretches = [][]float32{s.Row(index)}
		course, from = combine(stretches, start, end, false), float64(start)/rate
		length := min(s.Length, max(2, int(segmentSeconds*rate)))
		for at := 0; at+length <= s.Length; at += length * (1 + s.Length/length/mostSegments) {
			rows = append(rows, combine(stretches, at, at+length, false))
		}
	case *data.Epochs:
		start, end, err := d.window(s.Axes[1])
		if err != nil {
			return nil, err
		}
		for i := range s.Trials {
			stretches = append(stretches, s.Rows(i)[index])
			rows = append(rows, combine(stretches[i:], start, end, false))
		}
		course, from, imageFrom = combine(stretches, start, end, false), s.Axes[1].Values[start], s.Axes[1].Values[start]
		courseTitle, unit = "Mean course", "Trial"
	}
	length := min(len(stretches[0]), dsp.FastLength(max(2, int(2*rate))))
	density := dsp.NewWelch(length, max(1, length/2), rate).Sampled(mostSegments, stretches...)
	for k, power := range density {
		density[k] = 10 * math.Log10(power)
	}
	step, ramp := rate/float64(length), d.trialRamp(chart.NewAxis("Amplitude", ""), rows)
	const highest = 100 // Hz
	return append(d.patternMaps(patterns, index),
		chart.Cell{Title: courseTitle, Panel: curve(chart.NewAxis("Time", "s"), chart.NewAxis("Amplitude", ""), from, 1/rate, course)},
		chart.Cell{Title: "Spectrum", Panel: curve(chart.NewAxis("Frequency", "Hz"), chart.NewAxis("Power", "dB"), step, step, density[min(1, len(density)):min(len(density), int(highest/step)+1)])},
		chart.Cell{Title: unit + "s", Panel: trialImage(rows, imageFrom, rate, unit, ramp), Ramp: ramp},
	), nil
}

func curve(x, y chart.Axis, from, step float64, values []float64) *chart.Curves {
	series := chart.Series{Colour: chart.SeriesColour(0, 1), Width: 0.9}
	for i, value := range values {
		series.Estimates = append(series.Estimates, chart.Estimate{X: from + float64(i)*step, Y: value, Error: math.NaN()})
		x.Cover(from + float64(i)*step)
		y.Cover(value)
	}
	return &chart.Curves{X: x, Y: y, Series: []chart.Series{series}}
}
