package features

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/numeric/simd"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

func measureKind() *engine.Kind {
	return engine.NewKind(engine.Spec{Name: "measure", Version: 1, Area: area, Methods: measureMethods, Doc: measureHelp}, (*measure).Run)
}

const measureHelp = `Measures a response in a window of time: its mean, its peak and two latencies.

The table has a row for each trial or label, and each channel unless channels names a group. Its columns are
mean and peak, with their unit in the column unit, and peak_latency and area_latency in seconds. The last is the
first sample at which a fraction of the window's area with the wanted sign is reached (Luck 2014). Without a
value of that sign, the peak and the latencies are empty.`

const measureMethods = `The mean amplitude, the {{if ne .sign "either"}}{{.sign}} {{end}}peak, its latency and the latency of {{.fraction}} of the area
were measured{{with .from}} from {{.}} s{{end}}{{with .to}} up to {{.}} s{{end}}{{with .channels}} in the mean of {{.}}{{end}}.`

type measure struct {
	Input    data.Shaped `arg:"input"`
	From     *float64    `arg:"from" unit:"s" doc:"Start of the window; by default that of the input."`
	To       *float64    `arg:"to" unit:"s" doc:"End of the window, which is not included."`
	Channels []string    `arg:"channels,optional" doc:"Channels whose mean is measured; those that are marked bad are left out."`
	Sign     string      `arg:"sign" default:"positive" choices:"positive,negative,either" doc:"Which peak and area to take."`
	Fraction float64     `arg:"fraction" default:"0.5" above:"0" below:"1" doc:"Share of the area that lies before area_latency."`
}

// measuring says which courses of an array or a trial go into each row.
type measuring struct {
	// rows has the axes that are left, and the channels if they are among them.
	rows       *data.Array
	courses    [][]int
	time       data.Axis
	start, end int
	// units holds that of each row.
	units []string
}

func (m *measure) group(env *engine.Env, outline *data.Array) (good []int, err error) {
	named, err := data.FindChannels(&outline.Info, "channels", m.Channels)
	for _, i := range named {
		if channel, first := outline.Channels[i], outline.Channels[named[0]]; channel.Unit != first.Unit && outline.Unit == "" {
			return nil, engine.BadArg("channels", "%s is in %s, and %s in %s", first.Name, first.Unit, channel.Name, channel.Unit).Fix("Measure each type of sensor by itself.")
		} else if channel.Bad {
			env.Warn("the channel %q is marked bad, and is left out of the group", channel.Name)
		} else {
			good = append(good, i)
		}
	}
	return good, err
}

func (m *measure) plan(env *engine.Env) (p *measuring, err error) {
	outline := m.Input.Outline()
	last := len(outline.Axes) - 1
	p = &measuring{rows: outline.Outline(), time: outline.Axes[last]}
	if p.start, p.end, err = outline.TimeWindow(m.From, m.To); err != nil {
		return nil, err
	}
	good, err := m.group(env, outline)
	if err != nil {
		return nil, err
	}
	p.rows.Axes = outline.Axes[:last]
	at := slices.IndexFunc(p.rows.Axes, func(a data.Axis) bool { return a.Name == "channel" })
	inner, channels := data.Size(p.rows.Axes[at+1:]), max(1, len(outline.Channels))
	for course := range data.Size(p.rows.Axes) {
		channel, courses, unit := course/inner%channels, []int{course}, outline.Unit
		if len(m.Channels) > 0 {
			if courses = nil; channel > 0 {
				continue
			}
			for _, channel = range good {
				courses = append(courses, course+channel*inner)
			}
		} else if len(outline.Channels) > 0 && outline.Channels[channel].Bad {
			courses = nil
		}
		if unit == "" && len(outline.Channels) > 0 {
			unit = outline.Channels[channel].Unit
		}
		p.courses, p.units = append(p.courses, courses), append(p.units, unit)
	}
	if len(m.Channels) > 0 {
		p.rows.Info, p.rows.Axes = data.Info{}, slices.Delete(slices.Clone(p.rows.Axes), at, at+1)
	}
	return p, nil
}

func (m *measure) Preview(_ context.Context, env *engine.Env) (any, error) {
	_, err := m.plan(env)
	return nil, err
}

// of measures a window, whose samples lie at some times.
func (m *measure) of(window, times []float64) (mean, peak, peakLatency, areaLatency float64) {
	mean, peak, peakLatency, areaLatency = floats.Sum(window)/float64(len(window)), math.NaN(), math.NaN(), math.NaN()
	heights := make([]float64, len(window))
	for t, value := range window {
		if heights[t] = max(0, value); m.Sign != "positive" && value < 0 {
			heights[t] = -value
		} else if m.Sign == "negative" {
			heights[t] = 0
		}
	}
	if area := floats.Sum(heights); area > 0 && !math.IsNaN(mean) {
		top := floats.MaxIdx(heights)
		reached, _ := slices.BinarySearch(floats.CumSum(heights, heights), m.Fraction*area)
		peak, peakLatency, areaLatency = window[top], times[top], times[min(reached, len(times)-1)]
	}
	return mean, peak, peakLatency, areaLatency
}

func (m *measure) Run(_ context.Context, env *engine.Env) (*data.Table, error) {
	p, err := m.plan(env)
	if err != nil {
		return nil, err
	}
	data.WarnOfBad(env, &p.rows.Info)
	unit, times := "", slices.Clone(p.time.Values[p.start:p.end])
	if len(slices.Compact(slices.Clone(p.units))) == 1 {
		unit = p.units[0]
	}
	floats.AddConst(p.time.Width/2, times) // a bin stands for its middle
	measures := data.NewTable(data.NumberColumn("mean", unit), data.NumberColumn("peak", unit), data.TextColumn("unit"), data.NumberColumn("peak_latency", "s"), data.NumberColumn("area_latency", "s"))
	table, maps := rowsOf(m.Input, p.rows)
	if table.Lineage = p.rows.Lineage; table.Lineage == nil {
		if trials, ok := m.Input.(*data.Epochs); ok {
			table.Lineage = trials.Summarised()
		}
	}
	for _, values := range maps {
		for row, courses := range p.courses {
			window := make([]float64, len(times))
			for _, course := range courses {
				simd.AddScaled(window, 1/float64(len(courses)), values[course*p.time.Len():][p.start:p.end])
			}
			if len(courses) == 0 {
				window[0] = math.NaN()
			}
			mean, peak, peakLatency, areaLatency := m.of(window, times)
			measures.AddRow(mean, peak, p.units[row], peakLatency, areaLatency)
		}
	}
	table.Columns = append(table.Columns, measures.Columns...)
	warnOfNoPeak(env, &p.rows.Info, table, measures.Columns[1].Numbers, m.Sign)
	return table, nil
}

// rowsOf gives a table with a row for each place along some of the input's
// axes, and for each trial. It also gives the array's values, or each trial's.
func rowsOf(input data.Shaped, places *data.Array) (rows *data.Table, values [][]float32) {
	if epochs, ok := input.(*data.Epochs); ok {
		out := *epochs
		out.Info, out.Axes, out.Crops, out.Stored = places.Info, places.Axes, nil, recording.NewRows(len(epochs.Trials), data.Size(places.Axes))
		rows = out.Table()
		rows.Columns = rows.Columns[:len(rows.Columns)-1]
		return rows, epochs.All()
	}
	return data.Places(places.Axes), [][]float32{input.(*data.Array).Data}
}
