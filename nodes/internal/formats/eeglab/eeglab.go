// Package eeglab reads EEGLAB's datasets from the variables of a MATLAB file.
package eeglab

import (
	"cmp"
	"fmt"
	"math"
	"path"
	"slices"
	"strings"

	"github.com/gyrus/gyrus/nodes/internal/formats/binio"
	"github.com/gyrus/gyrus/nodes/internal/formats/ingest"
	"github.com/gyrus/gyrus/nodes/internal/formats/ndarray"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

// Find returns the dataset among a file's variables, or nil. Since 2021 its
// fields are the variables themselves.
func Find(variables *ndarray.Array) *ndarray.Array {
	for _, set := range []*ndarray.Array{variables.Lookup("EEG"), variables} {
		if set.Lookup("nbchan") != nil && set.Lookup("srate") != nil && set.Lookup("pnts") != nil && set.Lookup("data") != nil {
			return set
		}
	}
	return nil
}

// OpenCompanions opens the file of samples, if the dataset has one.
func OpenCompanions(set *ndarray.Array, opts recording.Options) {
	if data := set.Lookup("data"); data.Is(ndarray.Text) {
		_, _ = opts.Companion(data.Word(), ".fdt")
	}
}

func count(set *ndarray.Array, name string) int {
	if value := set.Lookup(name).Number(); value >= 0 && value < 1e12 {
		return int(value)
	}
	return 0
}

// Read reads a dataset, continuous or epoched.
func Read(set *ndarray.Array, opts recording.Options) (*recording.Recording, error) {
	channels, length, trials := count(set, "nbchan"), count(set, "pnts"), max(1, count(set, "trials"))
	data, size := set.Lookup("data"), binio.Product(channels, length, trials)
	if size <= 0 {
		return nil, fmt.Errorf("it states %d channels, %d samples and %d trials", channels, length, trials)
	}
	var file *binio.File
	format := binio.Float(4)
	if data.Is(ndarray.Text) {
		var err error
		if extension := strings.ToLower(path.Ext(data.Word())); extension != ".fdt" && extension != ".dat" {
			return nil, fmt.Errorf("its samples are in %q, which is not an .fdt or .dat file", data.Word())
		} else if file, err = opts.Companion(data.Word(), ".fdt"); err != nil {
			return nil, err
		} else if file.Size() != int64(size)*4 {
			return nil, fmt.Errorf("its file of samples has %d bytes, but %d channels of %d samples take %d", file.Size(), channels, length*trials, size*4)
		}
	} else if format = data.Format; !data.Is(ndarray.Numeric) || data.Len() != size || data.Shape[0] != channels {
		return nil, fmt.Errorf("its data are %s, but it states %d x %d x %d", data, channels, length, trials)
	}
	plan, err := ingest.Plan(describe(set, channels, format), opts)
	if err != nil {
		return nil, err
	}
	if file == nil && len(plan.Read) > 0 {
		raw, err := data.Load()
		if file = binio.FromBytes(raw); err != nil {
			return nil, err
		}
	}
	rec := &recording.Recording{Rate: set.Lookup("srate").Number(), Length: length * trials}
	// The older .dat files store one channel after another.
	if plan.Allocate(rec.Length); data.Is(ndarray.Text) && strings.HasSuffix(strings.ToLower(data.Word()), ".dat") {
		for _, c := range plan.Read {
			err = cmp.Or(err, plan.ReadRun(c, c.Data, file, int64(c.Start*rec.Length)))
		}
	} else {
		err = plan.ReadFrames(file, 0, channels*format.Size, 0, rec.Length)
	}
	if err != nil {
		return nil, err
	}
	if strings.HasPrefix(strings.ToLower(set.Lookup("ref").Word()), "aver") {
		rec.Reference = []string{"average"}
	}
	readEvents(set.Lookup("event"), rec)
	if start := set.Lookup("xmin").Number(); trials > 1 || start < 0 && set.Lookup("epoch").Len() == 1 {
		if rec.Start = start; !(math.Abs(start) < 1e6) {
			return nil, fmt.Errorf("its epochs start at %g s", start)
		}
		labelTrials(rec, trials, length)
		timeTrials(set, rec, length)
	}
	return plan.Finish(rec)
}

func describe(set *ndarray.Array, channels int, format binio.Format) (all []*ingest.Column) {
	locations := set.Lookup("chanlocs")
	var positions [][]float64
	for i := range channels {
		c := &ingest.Column{Format: format, Start: i * format.Size, Gain: 1}
		c.Name, c.Unit = cmp.Or(strings.TrimSpace(locations.Field(i, "labels").Word()), fmt.Sprintf("EEG %03d", i)), "uV"
		c.Type = recording.ParseType(locations.Field(i, "type").Word())
		x, y, z := locations.Field(i, "X").Number(), locations.Field(i, "Y").Number(), locations.Field(i, "Z").Number()
		position := map[string][]float64{"+X": {-y, x, z}, "+Y": {x, y, z}, "-X": {y, -x, z}, "-Y": {-x, -y, z}}[strings.ToUpper(cmp.Or(set.Lookup("chaninfo.nosedir").Word(), "+X"))]
		if recording.IsPosition(position) {
			c.Position = position
		}
		all, positions = append(all, c), append(positions, c.Position)
	}
	recording.ToMetres(positions)
	return all
}

func readEvents(events *ndarray.Array, rec *recording.Recording) {
	bookkeeping := []string{"type", "latency", "duration", "urevent", "epoch", "bvmknum", "bvtime", "visible"}
	for i := 0; events.Is(ndarray.Struct) && i < events.Len(); i++ {
		sample := events.Field(i, "latency").Number() - 1
		event := recording.Event{Onset: sample / rec.Rate, Duration: events.Field(i, "duration").Number() / rec.Rate, Label: events.Field(i, "type").Word()}
		if event.Label == "boundary" || event.Label == "-99" { // it lies halfway between two samples
			rec.Breaks = append(rec.Breaks, math.Ceil(sample)/rec.Rate)
		}
		for _, name := range events.Fields {
			if value := events.Field(i, name).Word(); value != "" && !slices.Contains(bookkeeping, name) {
				event.Columns = append(event.Columns, recording.Field{Name: name, Value: value})
			}
		}
		rec.Events = append(rec.Events, event)
	}
}

// labelTrials gives each trial the event that is nearest to its time 0.
func labelTrials(rec *recording.Recording, trials, length int) {
	rec.Trials = make([]recording.Event, trials)
	nearest := slices.Repeat([]float64{math.Inf(1)}, trials)
	for _, event := range rec.Events {
		sample := event.Onset * rec.Rate
		trial := math.Floor((sample + 0.5) / float64(length))
		if rec.Start > 0 { // the event precedes its epoch
			trial = math.Round((sample + rec.Start*rec.Rate) / float64(length))
		}
		if distance := math.Abs(sample - trial*float64(length) + rec.Start*rec.Rate); trial >= 0 && trial < float64(trials) && distance < nearest[int(trial)] && event.Label != "boundary" {
			rec.Trials[int(trial)], nearest[int(trial)] = event, distance
		}
	}
	rec.Events, rec.Breaks = nil, nil
}

// timeTrials finds where each epoch was cut, from the events of the continuous
// recording that urevent keeps. All events of an epoch must agree on that.
func timeTrials(set *ndarray.Array, rec *recording.Recording, length int) {
	events, originals := set.Lookup("event"), set.Lookup("urevent")
	if !events.Is(ndarray.Struct) || !originals.Is(ndarray.Struct) {
		return
	}
	starts := slices.Repeat([]float64{math.NaN()}, len(rec.Trials))
	for i := range events.Len() {
		trial, original := events.Field(i, "epoch").Number()-1, events.Field(i, "urevent").Number()-1
		if !(trial >= 0 && trial < float64(len(starts)) && original >= 0 && original < float64(originals.Len())) {
			continue
		}
		start := originals.Field(int(original), "latency").Number() - (events.Field(i, "latency").Number() - trial*float64(length))
		if known := &starts[int(trial)]; math.IsNaN(*known) {
			*known = start
		} else if math.Abs(start-*known) > 1.5 {
			return // as if only one of the lists was resampled
		}
	}
	ingest.TimeTrials(rec, starts)
}
