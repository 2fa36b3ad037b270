package features

import (
	"context"
	"errors"
	"math"
	"slices"
	"sort"
	"strings"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/numeric/sliceops"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

func peaksKind() *engine.Kind {
	return engine.NewKind(engine.Spec{Name: "peaks", Version: 3, Area: area, Methods: peaksMethods, Doc: peaksHelp}, (*peaks).Run)
}

const peaksHelp = `Finds the extreme value over frequency and time.

The table has a row for each position along the other axes (and each trial), with value, frequency and latency.
Missing values, such as those that erd found not significant, are passed over. If no value has the wanted sign,
the cells stay empty.`

const peaksMethods = `The {{if eq .sign "negative" "positive"}}{{.sign}} {{end}}peak was sought
{{- with .low}} from {{.}} Hz{{end}}{{with .high}} up to {{.}} Hz{{end}}
{{- with .from}}, starting at {{.}} s{{end}}{{with .to}}, before {{.}} s{{end}}.`

type peaks struct {
	Input data.Shaped `arg:"input"`
	Sign  string      `arg:"sign" default:"positive" choices:"positive,negative,either" doc:"Which peak to find."`
	Low   *float64    `arg:"low" unit:"Hz" doc:"Lowest frequency to search."`
	High  *float64    `arg:"high" unit:"Hz" doc:"Highest frequency to search, which is included."`
	From  *float64    `arg:"from" unit:"s" doc:"Start of the search."`
	To    *float64    `arg:"to" unit:"s" doc:"End of the search, which is not included."`
}

// search covers the last axes of an array. An absent axis has the one value NaN.
type search struct {
	others             []data.Axis
	frequencies, times []float64
	bands, samples     [2]int
}

// span takes the named axis if it is the last one left, and finds the
// positions from least up to limit.
func (s *search) span(name, arg string, least, limit *float64) (values []float64, span [2]int, err error) {
	last := len(s.others) - 1
	if last < 0 || s.others[last].Name != name || s.others[last].Values == nil {
		if least != nil || limit != nil {
			err = engine.BadArg(arg, "the input has no %s axis to search", name).Fix("Leave out the limits of %s.", name)
		}
		return []float64{math.NaN()}, [2]int{0, 1}, err
	}
	axis := s.others[last]
	values, span, s.others = axis.Values, [2]int{0, axis.Len()}, s.others[:last]
	const rounding = 1e-9
	before, beyond := -rounding, rounding  // a band includes both its edges
	if name == "time" && len(values) > 1 { // as everywhere, both ends go to the nearest sample
		before = rounding - (values[1]-values[0])/2
		beyond = before
	}
	if least != nil {
		span[0] = sort.SearchFloat64s(values, *least+before)
	}
	if limit != nil {
		span[1] = sort.SearchFloat64s(values, *limit+beyond)
	}
	if span[0] >= span[1] {
		err = engine.BadArg(arg, "the limits hold no %s; the input runs from %g to %g %s", name, values[0], values[len(values)-1], axis.Unit).Fix("Choose limits within that, the lower first.")
	}
	return values, span, err
}

func (p *peaks) search() (s search, err error) {
	axes := p.Input.Outline().Axes
	var timeErr, bandErr error
	s.others = axes
	s.times, s.samples, timeErr = s.span("time", "from", p.From, p.To)
	s.frequencies, s.bands, bandErr = s.span("frequency", "low", p.Low, p.High)
	if len(s.others) == len(axes) {
		return s, engine.BadArg("input", "peaks need frequency or time as the last axes, and the input is %s", data.DescribeAxes(axes)).Fix("Give it the result of erd, psd or average.")
	}
	return s, errors.Join(timeErr, bandErr)
}

func (p *peaks) Preview(context.Context, *engine.Env) (any, error) {
	_, err := p.search()
	return nil, err
}

// find gives the value, frequency and time of the peak in one map.
func (s search) find(values []float32, sign string) (value, frequency, latency float64) {
	value, frequency, latency = math.NaN(), math.NaN(), math.NaN()
	var tallest float32
	for band := s.bands[0]; band < s.bands[1]; band++ {
		for t := s.samples[0]; t < s.samples[1]; t++ {
			candidate := values[band*len(s.times)+t]
			height := candidate
			if sign == "negative" || sign == "either" && height < 0 {
				height = -height
			}
			if height > tallest {
				tallest, value, frequency, latency = height, float64(candidate), s.frequencies[band], s.times[t]
			}
		}
	}
	return value, frequency, latency
}

func (p *peaks) Run(_ context.Context, env *engine.Env) (*data.Table, error) {
	s, err := p.search()
	if err != nil {
		return nil, err
	}
	// The input without the searched axes gives the rows, once it holds the peaks.
	var reduced data.Tabular
	var whole, heights [][]float32
	switch input := p.Input.(type) {
	case *data.Array:
		out := input.Outline()
		out.Axes, out.Data = s.others, make([]float32, data.Size(s.others))
		reduced, whole, heights = out, [][]float32{input.Data}, [][]float32{out.Data}
	case *data.Epochs:
		out := *input
		out.Axes, out.Crops, out.Stored = s.others, nil, recording.NewRows(len(input.Trials), data.Size(s.others))
		reduced, whole, heights = &out, input.All(), out.Stored
	}
	places := data.NewTable(data.NumberColumn("frequency", "Hz"), data.NumberColumn("latency", "s"))
	outline := p.Input.Outline()
	anyBad := outline.BadValues() != nil
	data.WarnOfBad(env, &outline.Info)
	for i, values := range whole {
		if anyBad {
			values = slices.Clone(values)
			outline.BlankBad(values)
		}
		for j, one := range recording.Rows(values, len(heights[i])) {
			value, frequency, latency := s.find(one, p.Sign)
			heights[i][j] = float32(value)
			places.AddRow(frequency, latency)
		}
	}
	table := reduced.Table()
	warnOfNoPeak(env, &outline.Info, table, table.Columns[len(table.Columns)-1].Numbers, p.Sign)
	table.Columns[len(table.Columns)-1].Name = "value"
	for i, axis := range [][]float64{s.frequencies, s.times} {
		if !math.IsNaN(axis[0]) {
			table.Columns = append(table.Columns, places.Columns[i])
		}
	}
	return table, nil
}

// warnOfNoPeak takes a table, and the peak of each of its rows. Bad channels have a warning of their own.
func warnOfNoPeak(env *engine.Env, info *data.Info, table *data.Table, peaks []float64, sign string) {
	var empty []int
	channels, bad := table.Column("channel"), sliceops.Take(info.Names(), info.Where(func(c data.Channel) bool { return c.Bad }))
	for row, value := range peaks {
		if math.IsNaN(value) && (channels == nil || !slices.Contains(bad, channels.Cell(row))) {
			empty = append(empty, row)
		}
	}
	at := ""
	if channel := table.Take(empty).Column("channel"); channel != nil {
		names, _ := channel.Levels()
		at = ", at " + recording.Some(names)
	}
	if len(empty) > 0 {
		env.Warn("%d of %d maps have no %s peak within the limits%s", len(empty), table.Len(), strings.Replace(sign, "either", "non-zero", 1), at)
	}
}
