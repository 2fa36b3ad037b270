package source

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

func loadKind() *engine.Kind {
	return engine.NewKind(engine.Spec{Name: "load", Version: 3, Area: area, CheckGraph: checkOneSource, Methods: loadMethods, Doc: loadHelp}, (*load).Run)
}

const loadHelp = `Reads recordings, epochs or a BIDS dataset.

The format is found from the content: EDF, BDF, GDF, BrainVision, EEGLAB, FIF, CTF, KIT, EGI, XDF, Curry, Neuroscan,
Nihon Kohden, FieldTrip, MATLAB, NumPy, or CSV, that of OpenBCI, BrainFlow and Mind Monitor too.
Samples are scaled to SI units, and annotations and triggers become events. A file of trials or averages
gives epochs. docs/formats.md has each format's limits.`

const loadMethods = `Recordings (n = {{instances}}) were read from files.`

type load struct {
	Path     engine.Path `arg:"path,optional" doc:"The file, the folder of a CTF or EGI recording, or that of a BIDS dataset. Each {name} in it adds a dimension with the values found."`
	Input    *data.Files `arg:"input,optional" doc:"Instead of path: a download."`
	Channels []string    `arg:"channels,optional" doc:"Read only these channels, in this order."`
	Unit     perChannel  `arg:"unit,optional" doc:"Unit of the samples if the file's is missing or wrong: \"uV\", or by name or type, as { mag = \"fT\" }."`
	Types    perChannel  `arg:"types,optional" doc:"Types of channels, as { \"AUX*\" = \"misc\" }: eeg, mag, grad, eog, ecg, emg, stim or misc."`
	Sensors  engine.Path `arg:"sensors,optional" doc:"A file of positions and perhaps types. If the channels have no names, it gives those too, in order."`
	Sidecars *bool       `arg:"sidecars" key:"-" doc:"Whether to apply BIDS sidecars: by default for a dataset's folder or a pattern within one, and not for a single file."`
	textOptions

	Markers     []string    `arg:"markers,optional" doc:"The channel, column, variable or XDF stream that holds event codes, if it is not found by its name."`
	Threshold   *float64    `arg:"threshold" above:"0" unit:"V" doc:"Makes each of markers an analogue line for one bit, lowest first, which is set while it is this far from rest."`
	TriggerMask int         `arg:"trigger_mask" default:"65535" min:"1" doc:"Bits of the trigger channel that make up an event's code."`
	EventsFile  engine.Path `arg:"events_file,optional" doc:"More events, or the labels of epochs: a table with onset, MNE's list of three columns, or EDF+ annotations."`
	Labels      string      `arg:"labels,optional" doc:"The variable with each trial's label, or the column with each event's."`

	Samples string       `arg:"samples,optional" doc:"Arrays: the variable that holds the samples, such as \"X\" or \"runs{2}.X\". FieldTrip: the structure."`
	Axes    []string     `arg:"axes,optional" doc:"Arrays and CSV: the order of \"trial\", \"channel\" and \"time\"."`
	Rate    numberOrName `arg:"rate,optional" unit:"Hz" doc:"Arrays, CSV and XDF: the sampling rate."`
	Start   numberOrName `arg:"start,optional" unit:"s" doc:"Arrays and EGI's .raw: the time of a trial's first sample, from its event."`
	Names   []string     `arg:"names,optional" doc:"Arrays and CSV: the channels' names, or the variable that holds them."`
	Columns []string     `arg:"columns,optional" doc:"Arrays: more variables with a value for each trial, for the trial table."`
	Time    string       `arg:"time,optional" doc:"CSV: the column of times, if it is not found by its name."`

	Stream     string      `arg:"stream,optional" doc:"XDF: the name, type or number of the stream with the samples, if more than one could be meant."`
	Category   string      `arg:"category,optional" doc:"EGI MFF: read the segments or averages of this category only."`
	SampleBits int         `arg:"sample_bits,optional" doc:"Neuroscan: 16 or 32, if the file does not tell."`
	Mrk        engine.Path `arg:"mrk,optional" doc:"KIT: the marker coils as the scanner found them."`
	Elp        engine.Path `arg:"elp,optional" doc:"KIT: the digitised nasion, left ear, right ear and marker coils."`
	Hsp        engine.Path `arg:"hsp,optional" doc:"KIT: the digitised shape of the head."`

	// InDataset is true of a recording that gets the sidecars of the dataset in
	// root, and PassedOver if it has some that it was neither given nor denied.
	InDataset  bool `key:"bids"`
	PassedOver bool `key:"bids_passed_over"`
	// Unread lists the dataset's kinds of recordings that are no EEG or MEG.
	Unread string `key:"bids_unread"`
	// Members lists the files of a recording that is a folder, whose names give them their meaning.
	Members  []string `key:"folder"`
	unlisted error
	root     string
}

// perChannel maps a channel's name, a pattern or a type to a value; "" is all.
type perChannel map[string]string

func (*perChannel) ArgType() string { return "a string, or a map from channels to strings" }

func (p *perChannel) DecodeArg(value any) (err error) {
	if text, isText := value.(string); isText {
		*p = perChannel{"": text}
		return nil
	}
	*p, err = engine.DecodeValue[map[string]string](value)
	return err
}

type numberOrName string

func (*numberOrName) ArgType() string { return "a number, or the name of a variable" }

func (n *numberOrName) DecodeArg(value any) error {
	text, err := engine.DecodeValue[string](value)
	*n = numberOrName(text)
	return err
}

func (l *load) Check() error {
	errs := []error{l.textOptions.Check()}
	for _, key := range slices.Sorted(maps.Keys(l.Types)) {
		if recording.ParseType(l.Types[key]) == "" {
			errs = append(errs, engine.BadArg("types", "there is no channel type %q", l.Types[key]).Fix("Choose from eeg, mag, grad, ref_meg, eog, ecg, emg, seeg, ecog, stim and misc."))
		}
	}
	if sorted := strings.Join(slices.Sorted(slices.Values(l.Axes)), " "); !slices.Contains([]string{"", "time", "channel time", "time trial", "channel time trial"}, sorted) {
		errs = append(errs, engine.BadArg("axes", "%s are not the axes of a recording", engine.QuoteAll(l.Axes)).Fix(`Name "time", and perhaps "channel" and "trial", once each.`))
	}
	if rate, err := strconv.ParseFloat(string(l.Rate), 64); err == nil && !(rate > 0) {
		errs = append(errs, engine.BadArg("rate", "the rate must be above 0, not %g", rate))
	}
	if l.SampleBits != 0 && l.SampleBits != 16 && l.SampleBits != 32 {
		errs = append(errs, engine.BadArg("sample_bits", "samples have 16 or 32 bits, not %d", l.SampleBits))
	}
	if l.Threshold != nil && len(l.Markers) > 16 {
		errs = append(errs, engine.BadArg("markers", "a code has up to 16 bits, not %d", len(l.Markers)))
	}
	return errors.Join(errs...)
}

func checkOneSource(node *engine.Node) error {
	if node.Invalid || node.Sets("path") != (len(node.Inputs) > 0) {
		return nil
	}
	return engine.BadArg("path", "load needs either a path or an input").Fix(`Write path = "data/{subject}.edf", or input = download.NAME.`)
}

func (l *load) Preview(_ context.Context, env *engine.Env) (any, error) { return l.series(env, true) }

func (l *load) Run(_ context.Context, env *engine.Env) (data.Series, error) {
	return l.series(env, false)
}

func (l *load) series(env *engine.Env, headerOnly bool) (data.Series, error) {
	// Sidecars and position files are left out: they make it no other recording.
	shown, id := l.Path, env.SourceID(l.recordingFiles()...)
	if l.Input != nil {
		path, remove, err := unpack(l.Input)
		if err != nil {
			return nil, err
		}
		defer remove()
		l.Path, shown, id = engine.Path(path), engine.Path(l.Input.Names[0]), engine.ContentID(l.Input.Contents...)
	}
	rec, q, err := l.read(headerOnly, env.Warn)
	if part := cmp.Or(q.layout.Samples, q.stream.Stream, l.Category); part != "" { // a file may hold several recordings
		id += "/" + part
	}
	switch {
	case err != nil:
		return nil, readError("path", shown, err)
	case len(rec.Channels) == 0:
		return nil, engine.BadArg("path", "%s holds only annotations", shown).Fix("Load the recording that they belong to, and name this file in events_file.")
	case len(rec.Trials) > 0:
		return l.epochs(env, rec, id)
	}
	return &data.Signal{
		Info: rec.Info, Rate: rec.Rate, Length: rec.Length, Data: rec.Data,
		Events: rec.Events, Breaks: rec.Breaks, Missing: rec.Missing, Recording: id,
	}, nil
}
