package headerless

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/gyrus/gyrus/nodes/internal/formats/ingest"
	"github.com/gyrus/gyrus/nodes/internal/formats/ndarray"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

// Contents lists the variables, and the fields of plain structs, with their shapes.
func Contents(variables *ndarray.Array) (lines []string) {
	for i, name := range variables.Fields {
		if value := variables.Items[i]; value.Is(ndarray.Struct) && value.Len() == 1 {
			for j, field := range value.Fields {
				lines = append(lines, fmt.Sprintf("%s.%s: %s", name, field, value.Items[j]))
			}
		} else {
			lines = append(lines, fmt.Sprintf("%s: %s", name, value))
		}
	}
	return lines
}

type arrays struct {
	*Layout
	variables *ndarray.Array
}

func (a arrays) ask(arg, format string, args ...any) error {
	contents := Contents(a.variables)
	if len(contents) > 20 {
		contents = append(contents[:20], "and more")
	}
	return recording.Ask(arg, fmt.Sprintf("Set `%s` to match the file, which holds %s.", arg, strings.Join(contents, "; ")), format, args...)
}

// guess sets an empty name to the first usual one that is there and fits.
func (a arrays) guess(name *string, fits func(*ndarray.Array) bool, usual ...string) {
	beside := a.Samples[:strings.LastIndex(a.Samples, ".")+1]
	for _, candidate := range usual {
		for _, path := range []string{beside + candidate, candidate} {
			if value := a.variables.Lookup(path); *name == "" && value != nil && fits(value) {
				*name = path
			}
		}
	}
}

func (a arrays) findSamples() (*ndarray.Array, error) {
	isMatrix := func(value *ndarray.Array) bool {
		return value.Is(ndarray.Numeric) && len(value.Shape) > 1 && value.Len() > slices.Max(value.Shape)
	}
	a.guess(&a.Samples, isMatrix, "data", "X")
	if matrices := slices.DeleteFunc(slices.Clone(a.variables.Fields), func(name string) bool { return !isMatrix(a.variables.Lookup(name)) }); a.Samples == "" {
		if len(a.variables.Fields) == 1 && a.variables.Items[0].Kind <= ndarray.Numeric {
			matrices = a.variables.Fields
		}
		if len(matrices) != 1 {
			return nil, a.ask("samples", "it is not clear which variable holds the samples")
		}
		a.Samples = matrices[0]
	}
	samples := a.variables.Lookup(a.Samples)
	if !samples.Is(ndarray.Numeric) || samples.Len() == 0 || len(samples.Shape) == 0 || len(samples.Shape) > 3 {
		return nil, a.ask("samples", "the samples %q are %s, but should be numbers with up to three axes", a.Samples, samples)
	}
	return samples, nil
}

// axis is the size of an axis, and the elements between neighbours on it.
type axis struct{ size, stride int }

func (a arrays) findAxes(samples *ndarray.Array) (map[string]axis, error) {
	shape := samples.Shape
	if a.Axes == nil {
		if len(shape) == 2 && shape[0] > shape[1] {
			return nil, recording.Ask("axes", `Set axes = ["time", "channel"], or ["channel", "time"] if that is so.`, "the samples are %s, which would be more channels than times", samples)
		}
		a.Axes = []string{"trial", "channel", "time"}[3-len(shape):]
	}
	if len(a.Axes) == 3 && len(shape) == 2 && samples.ColumnMajor { // MATLAB drops a last axis of one
		shape = append(shape[:2:2], 1)
	} else if len(a.Axes) != len(shape) {
		return nil, a.ask("axes", "the samples are %s, but %d axes are named", samples, len(a.Axes))
	}
	axes, strides := map[string]axis{"trial": {size: 1}, "channel": {size: 1}}, append(samples.Strides(), 0)
	for i, name := range a.Axes {
		axes[name] = axis{shape[i], strides[i]}
	}
	return axes, nil
}

// number reads a setting that is a number or names one. Of a time axis it takes the first.
func (a arrays) number(arg, setting string) (float64, error) {
	if value, err := strconv.ParseFloat(setting, 64); err == nil {
		return value, nil
	}
	variable := a.variables.Lookup(setting)
	if values, err := variable.Float64s(); err == nil && (len(values) == 1 || len(values) > 1 && arg == "start") && math.Abs(values[0]) < 1e10 {
		return values[0], nil
	}
	return 0, a.ask(arg, "%q is %s, but should be a number", setting, variable)
}

// list reads a variable that has one value for each of count things.
func (a arrays) list(arg, name string, count int, things string) ([]string, error) {
	variable := a.variables.Lookup(name)
	if variable.Len() != count {
		return nil, a.ask(arg, "%q is %s, but the axes (%s) give %d %s", name, variable, strings.Join(a.Axes, ", "), count, things)
	}
	texts, err := variable.Strings()
	if err != nil {
		return nil, a.ask(arg, "%q: %v", name, err)
	}
	return texts, nil
}

// FromArrays reads a recording, or epochs if there is a trial axis, from a
// struct of variables.
func FromArrays(variables *ndarray.Array, layout *Layout, opts recording.Options) (*recording.Recording, error) {
	a, guessedAxes := arrays{layout, variables}, layout.Axes == nil
	samples, err := a.findSamples()
	if err != nil {
		return nil, err
	}
	axes, err := a.findAxes(samples)
	if err != nil {
		return nil, err
	}
	trials, channels, times := axes["trial"], axes["channel"], axes["time"]
	rec := &recording.Recording{Length: trials.size * times.size}
	if a.guess(&a.Rate, isNumber, "sfreq", "fs", "Fs", "srate", "fsample", "rate"); a.Rate == "" {
		return nil, askRate("it does not state its sampling rate")
	} else if rec.Rate, err = a.number("rate", a.Rate); err != nil {
		return nil, err
	}
	if slices.Contains(a.Axes, "trial") {
		if err = a.readTrials(rec, trials.size); guessedAxes && a.Labels == "" {
			opts.Warn("the samples are %s, and were taken for trial x channel x time; set `axes` to confirm or change that", samples)
		}
	} else if len(opts.Markers) == 1 && variables.Lookup(opts.Markers[0]) != nil {
		var markers []string
		a.Markers, opts.Markers = opts.Markers[0], nil
		markers, err = a.list("markers", a.Markers, times.size, "samples")
		rec.Events = markerEvents(markers, rec.Rate, opts)
	} else if a.Labels != "" || a.Columns != nil {
		err = recording.Ask("axes", `Name a "trial" axis, or use markers for a continuous recording.`, "labels and columns describe trials, but the axes are %q", a.Axes)
	} else {
		rec.Events = ownEvents(variables.Lookup("events"))
	}
	if err != nil {
		return nil, err
	}
	set, err := a.plan(channels.size, opts)
	if err != nil {
		return nil, err
	}
	if len(set.Read) == 0 {
		return set.Finish(rec)
	}
	raw, err := samples.Load()
	if err != nil {
		return nil, err
	}
	set.Allocate(rec.Length)
	size := samples.Format.Size
	for _, c := range set.Read {
		// Channel by channel, since MATLAB stores the trials side by side.
		c.Format, c.Start = samples.Format, c.Index*channels.stride*size
		for trial := 0; trial < trials.size && trials.size > 1; trial++ {
			c.Decode(c.Data[trial*times.size:][:times.size], raw[c.Start+trial*trials.stride*size:], times.stride*size)
		}
	}
	if trials.size == 1 {
		set.DecodeStrided(raw, times.stride*size, 0, times.size)
	}
	return set.Finish(rec)
}

// ownEvents reads the struct that Gyrus exports with a recording, if this is one.
func ownEvents(table *ndarray.Array) (events []recording.Event) {
	onsets, _ := table.Lookup("onset").Float64s()
	durations, _ := table.Lookup("duration").Float64s()
	labels, _ := table.Lookup("label").Strings()
	for i := range min(len(onsets), len(durations), len(labels)) {
		events = append(events, recording.Event{Onset: onsets[i], Duration: durations[i], Label: labels[i]})
	}
	return events
}

func isNumber(value *ndarray.Array) bool { return !math.IsNaN(value.Number()) }

func (a arrays) plan(count int, opts recording.Options) (*ingest.Set, error) {
	const most = 1 << 20
	if count > most {
		return nil, a.ask("axes", "the axes (%s) give %d channels", strings.Join(a.Axes, ", "), count)
	}
	oneEach := func(value *ndarray.Array) bool {
		return value.Len() == count && !value.Is(ndarray.Numeric) && !value.Is(ndarray.Struct)
	}
	names, variable := a.Names, ""
	if len(names) == 1 && a.variables.Lookup(names[0]) != nil {
		variable = names[0]
	} else if names == nil {
		a.guess(&variable, oneEach, "ch_names", "channels", "clab")
	}
	var err error
	if variable != "" {
		a.Names = []string{variable}
		if names, err = a.list("names", variable, count, "channels"); err != nil {
			return nil, err
		}
	}
	all, err := a.describe(count, names)
	if err != nil {
		return nil, err
	}
	// Gyrus's own MAT files have these too.
	types, _ := a.list("", "ch_types", count, "")
	units, _ := a.list("", "ch_units", count, "")
	for i := 0; i < count && types != nil && units != nil; i++ {
		all[i].Type, all[i].Unit = recording.ParseType(types[i]), units[i]
	}
	return ingest.Plan(all, opts)
}

func (a arrays) readTrials(rec *recording.Recording, count int) (err error) {
	a.guess(&a.Start, isNumber, "tmin")
	a.guess(&a.Labels, func(*ndarray.Array) bool { return true }, "labels", "y")
	if a.Start != "" {
		if rec.Start, err = a.number("start", a.Start); err != nil {
			return err
		}
	}
	if count > 1<<24 {
		return a.ask("axes", "the axes (%s) give %d trials", strings.Join(a.Axes, ", "), count)
	}
	rec.Trials, rec.Provenance = make([]recording.Event, count), a.provenance(count)
	if a.Labels != "" {
		labels, err := a.list("labels", a.Labels, count, "trials")
		if err != nil {
			return err
		}
		for i, label := range labels {
			rec.Trials[i].Label = label
		}
	}
	for _, name := range a.Columns {
		values, err := a.list("columns", name, count, "trials")
		if err != nil {
			return err
		}
		for i, value := range values {
			rec.Trials[i].Columns = append(rec.Trials[i].Columns, recording.Field{Name: name[strings.LastIndex(name, ".")+1:], Value: value})
		}
	}
	return nil
}
