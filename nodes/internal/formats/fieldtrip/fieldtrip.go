// Package fieldtrip reads FieldTrip's raw and time-locked structures from the
// variables of a MATLAB file.
package fieldtrip

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/gyrus/gyrus/nodes/internal/formats/ingest"
	"github.com/gyrus/gyrus/nodes/internal/formats/ndarray"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

// Is reports whether a value is a structure with samples in time.
func Is(value *ndarray.Array) bool {
	if value.Len() != 1 || value.Field(0, "label") == nil || value.Field(0, "time") == nil || value.Field(0, "freq") != nil {
		return false
	}
	return value.Field(0, "trial").Is(ndarray.Cell) || value.Field(0, "avg").Is(ndarray.Numeric) ||
		value.Field(0, "dimord") != nil && (value.Field(0, "trial") != nil || value.Field(0, "individual") != nil)
}

// Find lists the paths of the structures among a file's variables and in their
// cells. It is empty for a file whose variables are the fields of one.
func Find(variables *ndarray.Array) (paths []string) {
	if Is(variables) {
		return []string{""}
	}
	for i := 0; variables.Is(ndarray.Struct) && i < len(variables.Fields); i++ {
		name, value := variables.Fields[i], variables.Items[i]
		if Is(value) {
			paths = append(paths, name)
		}
		for j := 0; value.Is(ndarray.Cell) && j < len(value.Items); j++ {
			if Is(value.Items[j]) {
				paths = append(paths, fmt.Sprintf("%s{%d}", name, j+1))
			}
		}
	}
	return paths
}

// trial is channels x time within an array.
type trial struct {
	recording.Event
	array *ndarray.Array
	// first, channelStep and timeStep count elements.
	first, channelStep, timeStep int
	samples                      int
	start                        float64
}

// Read reads a structure. One trial that starts at 0 or later is a continuous
// recording. So are trials of unequal times, joined with breaks and events.
func Read(data *ndarray.Array, opts recording.Options) (*recording.Recording, error) {
	names, err := data.Field(0, "label").Strings()
	if err != nil || len(names) == 0 {
		return nil, fmt.Errorf("its label is %s, but should name the channels", data.Field(0, "label"))
	}
	rec := &recording.Recording{}
	trials, err := listTrials(data, len(names), rec)
	if err != nil {
		return nil, err
	}
	set, err := ingest.Plan(describe(data, names), opts)
	if err != nil {
		return nil, err
	}
	labelTrials(data, trials, opts.Warn)
	layOut(trials, rec, opts.Warn)
	timeTrials(data.Field(0, "sampleinfo"), rec)
	set.Allocate(rec.Length)
	var raw []byte
	for i, at := 0, 0; i < len(trials) && len(set.Read) > 0; i, at = i+1, at+trials[i].samples {
		t, size := trials[i], trials[i].array.Format.Size
		if i == 0 || t.array != trials[i-1].array {
			if raw, err = t.array.Load(); err != nil {
				return nil, err
			}
		}
		for _, c := range set.Read {
			c.Format, c.Start = t.array.Format, c.Index*t.channelStep*size
		}
		set.DecodeStrided(raw[t.first*size:], t.timeStep*size, at, t.samples)
	}
	return set.Finish(rec)
}

// listTrials also sets the rate.
func listTrials(data *ndarray.Array, channels int, rec *recording.Recording) (trials []trial, err error) {
	samples, times := cmp.Or(data.Field(0, "trial"), data.Field(0, "individual"), data.Field(0, "avg")), data.Field(0, "time")
	arrays, axes, order := samples.Items, times.Items, "chan_time"
	if !samples.Is(ndarray.Cell) {
		arrays, axes = []*ndarray.Array{samples}, []*ndarray.Array{times}
		// With trials kept, dimord may be that of the average beside them.
		if order = strings.NewReplacer("subj", "rpt").Replace(data.Field(0, "dimord").Word()); samples != data.Field(0, "avg") && !strings.Contains(order, "rpt") && len(samples.Shape) == 3 {
			order = "rpt_chan_time"
		} else if samples == data.Field(0, "avg") && len(samples.Shape) == 2 && order != "time_chan" {
			order = "chan_time"
		}
	} else if !times.Is(ndarray.Cell) || len(axes) != len(arrays) {
		return nil, fmt.Errorf("its trial is %s, but its time is %s", samples, times)
	}
	if stated, _ := data.Field(0, "fsample").Float64s(); len(stated) > 0 {
		rec.Rate = stated[0]
	}
	for i, array := range arrays {
		axis, err := axes[i].Float64s()
		if err != nil || len(axis) == 0 {
			return nil, fmt.Errorf("the time of trial %d is %s", i+1, axes[i])
		} else if err := checkTimes(axis, i == 0, rec); err != nil {
			return nil, fmt.Errorf("in trial %d, %w", i+1, err)
		}
		found, err := cutTrials(array, strings.Split(order, "_"), channels, axis)
		if err != nil {
			return nil, fmt.Errorf("in trial %d, %w", i+1, err)
		}
		trials = append(trials, found...)
	}
	if len(trials) == 0 {
		return nil, errors.New("it holds no trials")
	}
	return trials, nil
}

// checkTimes lets the first trial's times overrule fsample, as FieldTrip does.
func checkTimes(times []float64, first bool, rec *recording.Recording) error {
	steps := float64(len(times) - 1)
	strays := func() bool {
		for i, time := range times {
			if !(math.Abs((time-times[0])*rec.Rate-float64(i)) < 0.25) || !(rec.Rate > 0) {
				return true
			}
		}
		return false
	}
	if first && strays() {
		measured := steps / (times[len(times)-1] - times[0])
		if rec.Rate = measured; math.Abs(math.Round(measured)/measured-1) < 1e-6 {
			rec.Rate = math.Round(measured)
		}
	}
	if strays() || !(math.Abs(times[0]) < 1e9) {
		return fmt.Errorf("the times from %g to %g s are not even steps at %g Hz", times[0], times[len(times)-1], rec.Rate)
	}
	return nil
}

func cutTrials(array *ndarray.Array, order []string, channels int, times []float64) (trials []trial, err error) {
	sizes, steps := map[string]int{"rpt": 1}, map[string]int{}
	if array.Is(ndarray.Numeric) && len(array.Shape) <= len(order) && len(order) <= 3 {
		// MATLAB drops the last axes if they are of one.
		shape, strides := append(slices.Clone(array.Shape), 1, 1, 1), append(array.Strides(), 0, 0, 0)
		for i, name := range order {
			sizes[name], steps[name] = shape[i], strides[i]
		}
	}
	if sizes["chan"] != channels || sizes["time"] != len(times) || sizes["rpt"]*channels*len(times) != array.Len() {
		return nil, fmt.Errorf("the samples are %s, which is not %s for %d channels and %d times", array, strings.Join(order, " x "), channels, len(times))
	}
	for i := range sizes["rpt"] {
		trials = append(trials, trial{array: array, first: i * steps["rpt"], channelStep: steps["chan"], timeStep: steps["time"], samples: len(times), start: times[0]})
	}
	return trials, nil
}

// labelTrials takes the first column of trialinfo for the label, and keeps the others.
func labelTrials(data *ndarray.Array, trials []trial, warn func(string, ...any)) {
	if data.Field(0, "trial") == nil {
		counts, _ := data.Field(0, "dof").Float64s()
		count := 1
		if data.Field(0, "individual") == nil {
			count = int(min(slices.Max(append(slices.DeleteFunc(counts, math.IsNaN), 1)), 1e9))
		}
		for i := range trials {
			trials[i].Event = recording.Event{Label: "average", Columns: []recording.Field{ingest.Averaged(count)}}
		}
		return
	}
	info := data.Field(0, "trialinfo")
	if info == nil || info.Is(ndarray.Numeric) && info.Len() == 0 {
		return
	}
	cells, err := info.Strings()
	if err != nil || len(info.Shape) != 2 || info.Shape[0] != len(trials) || len(cells) == 0 || !info.Is(ndarray.Numeric) && info.Shape[1] > 1 {
		warn("its trialinfo is %s, and not a matrix with a row for each of %d trials, so they have no labels; `events_file` can give them", info, len(trials))
		return
	}
	for i := range trials {
		row := cells[i*len(cells)/len(trials):][:len(cells)/len(trials)]
		trials[i].Label = row[0]
		for j, cell := range row[1:] {
			trials[i].Columns = append(trials[i].Columns, recording.Field{Name: fmt.Sprint("trialinfo_", j+2), Value: cell})
		}
	}
}

func layOut(trials []trial, rec *recording.Recording, warn func(string, ...any)) {
	first := trials[0]
	alike := !slices.ContainsFunc(trials, func(t trial) bool { return t.samples != first.samples || math.Abs(t.start-first.start)*rec.Rate > 0.25 })
	epochs := alike && (len(trials) > 1 || first.start < 0 || first.Label != "")
	for _, t := range trials {
		if epochs {
			rec.Trials, rec.Start = append(rec.Trials, t.Event), first.start
		} else if !alike {
			// A trial that lacks its time 0 is marked at its start.
			zero := math.Round(-t.start * rec.Rate)
			if zero < 0 || zero >= float64(t.samples) {
				zero = 0
			}
			t.Onset, t.Label = (float64(rec.Length)+zero)/rec.Rate, cmp.Or(t.Label, "trial")
			rec.Events, rec.Breaks = append(rec.Events, t.Event), append(rec.Breaks, float64(rec.Length)/rec.Rate)
		}
		rec.Length += t.samples
	}
	if !alike {
		warn("its %d trials differ in their times, so they were joined with breaks; each has an event at its time 0, or else at its start, for `epoch`", len(trials))
	}
}

// timeTrials reads each trial's first and last sample in its recording.
func timeTrials(sampleInfo *ndarray.Array, rec *recording.Recording) {
	bounds, _ := sampleInfo.Float64s()
	if len(rec.Trials) == 0 || len(bounds) != 2*len(rec.Trials) {
		return
	}
	starts := make([]float64, len(rec.Trials))
	for i := range starts {
		if starts[i] = bounds[2*i] - 1; bounds[2*i+1]-starts[i] != float64(rec.Length/len(starts)) {
			return // they count samples of another rate
		}
	}
	ingest.TimeTrials(rec, starts)
}
