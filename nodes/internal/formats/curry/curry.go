// Package curry reads the recordings of Compumedics' Curry 7 and 8.
package curry

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/gyrus/gyrus/nodes/internal/formats/binio"
	"github.com/gyrus/gyrus/nodes/internal/formats/delimited"
	"github.com/gyrus/gyrus/nodes/internal/formats/ingest"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

const dataSection = "DATA_PARAMETERS"

// files names those of one recording. Each may have one of several names.
type files struct {
	samples                 string
	header, sensors, events []string
}

var (
	version8 = regexp.MustCompile(`(?i)^(.+\.cdt)(\.(dpa|dpo|cef|ceo))?$`)
	version7 = regexp.MustCompile(`(?i)^(.+)\.(dat|dap|rs3|cef|ceo)$`)
)

func filesOf(name string) files {
	if match := version8.FindStringSubmatch(name); match != nil {
		return files{match[1], []string{match[1] + ".dpa", match[1] + ".dpo"}, nil, []string{match[1] + ".cef", match[1] + ".ceo"}}
	} else if match := version7.FindStringSubmatch(name); match != nil {
		return files{match[1] + ".dat", []string{match[1] + ".dap"}, []string{match[1] + ".rs3"}, []string{match[1] + ".cef", match[1] + ".ceo"}}
	}
	return files{}
}

// Claims reports whether the file of the options is one of a recording. The
// samples have no signature, so it goes by the names.
func Claims(opts recording.Options) bool {
	if !strings.EqualFold(path.Ext(opts.Name), ".dat") {
		return filesOf(opts.Name).samples != ""
	}
	header, _, _ := opts.Optional(filesOf(opts.Name).header...) // Read meets any error again
	return header != ""
}

// OpenCompanions opens all the files of the recording.
func OpenCompanions(_ *binio.File, opts recording.Options) {
	f := filesOf(opts.Name)
	for _, name := range slices.Concat([]string{f.samples}, f.header, f.sensors, f.events) {
		_, _ = opts.Open(name)
	}
}

type reader struct {
	*document
	opts recording.Options
	rec  *recording.Recording
	set  *ingest.Set
	// The samples are trials x samples x channels, or where byChannel with the last two swapped.
	channels, trials, samples int
	byChannel                 bool
}

// Read reads the recording that the file of the options belongs to.
func Read(_ *binio.File, opts recording.Options) (*recording.Recording, error) {
	f, d := filesOf(opts.Name), &document{settings: map[[2]string]string{}, lists: map[string][]delimited.Line{}}
	r := &reader{document: d, opts: opts, rec: &recording.Recording{}}
	var header []string
	for _, names := range [][]string{f.header, f.sensors} {
		if name, err := d.add(opts, names...); err != nil {
			return nil, err
		} else if name == "" && names != nil {
			return nil, &recording.MissingError{Tried: names}
		} else if name != "" {
			header = append(header, name)
		}
	}
	all, err := r.describe()
	if err != nil {
		return nil, recording.InFile(strings.Join(header, " and "), err)
	} else if r.set, err = ingest.Plan(all, opts); err != nil {
		return nil, err
	}
	file, err := opts.Open(f.samples)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, &recording.MissingError{Tried: []string{f.samples}}
	} else if err != nil {
		return nil, err
	} else if err := r.readSamples(file); err != nil {
		return nil, recording.InFile(f.samples, err)
	}
	name, err := d.add(opts, f.events...)
	if err = cmp.Or(err, recording.InFile(name, r.readEvents()), recording.InFile(header[0], r.labelTrials())); err != nil {
		return nil, err
	}
	return r.set.Finish(r.rec)
}

func (r *reader) describe() ([]*ingest.Column, error) {
	rate, step := r.number("SampleFreqHz"), r.number("SampleTimeUsec")
	if rate > 0 && step > 0 && math.Abs(rate*step/1e6-1) > 1e-3 {
		return nil, fmt.Errorf("SampleFreqHz is %g, but SampleTimeUsec is %g", rate, step)
	} else if r.number("FrequencyDomain") != 0 {
		return nil, errors.New("it holds spectra, not samples in time")
	}
	r.rec.Rate, r.samples, r.trials = cmp.Or(rate, 1e6/step), int(r.number("NumSamples")), max(1, int(r.number("NumTrials")))
	r.byChannel = slices.Contains([]string{"CHAN", "1"}, strings.ToUpper(r.text(dataSection, "DataSampOrder")))
	all, err := r.columns(&r.rec.Info)
	r.channels = len(all)
	return all, err
}

func (r *reader) readSamples(file *binio.File) (err error) {
	order := strings.ToUpper(r.text(dataSection, "DataByteOrder"))
	format := binio.Float(4).BigEndian(order == "MOTOROLA" || order == "SUN")
	switch stated := r.text(dataSection, "DataFormat"); strings.ToUpper(stated) {
	case "FLOAT", "6":
	case "ASCII", "1":
		if file, err = r.fromText(file); err != nil {
			return err
		}
		format = binio.Float(8)
	default:
		return recording.Ask("path", "Save it from Curry as floating point.", "its DataFormat is %q, which is neither floating point nor text", stated)
	}
	// A record is what can be read whole: a trial, or a frame of a continuous recording.
	frames, stated := 1, r.samples
	if r.trials > 1 || r.byChannel {
		frames, stated = r.samples, r.trials
	}
	size := binio.Product(frames, r.channels, format.Size)
	if size <= 0 {
		return fmt.Errorf("its header states trials of %d samples", r.samples)
	}
	records, err := ingest.CountRecords(file.Size(), 0, size, stated, r.opts.Warn)
	if err != nil {
		return err
	}
	r.rec.Length = records * frames
	r.set.Allocate(r.rec.Length)
	for _, c := range r.set.Read {
		if c.Format = format; !r.byChannel {
			c.Start *= format.Size
		}
	}
	if !r.byChannel {
		return r.set.ReadFrames(file, 0, r.channels*format.Size, 0, r.rec.Length)
	}
	for i := 0; i < records && err == nil; i++ {
		err = r.set.ReadRuns(r.set.Read, file, int64(i)*int64(size), frames*format.Size, i*frames, frames)
	}
	return err
}

// fromText gives the numbers of a text file as a binary one would hold them.
func (r *reader) fromText(file *binio.File) (*binio.File, error) {
	raw, err := binio.Read(file, 0, file.Size(), "the samples")
	if err != nil {
		return nil, err
	}
	lines, err := delimited.Lines(raw, r.opts)
	var numbers []byte
	for i, line := range lines {
		if line.Number <= int(r.number("NumLinesSkip")) {
			continue
		}
		count := len(strings.Fields(line.Text)) - max(0, int(r.number("NumColumnsSkip")))
		values := line.LastNumbers(max(1, count))
		if cut := i == len(lines)-1 && count < r.channels; values == nil || !r.byChannel && count != r.channels && !cut {
			return nil, line.Bad("a number for each channel")
		}
		for _, value := range values {
			numbers = binary.LittleEndian.AppendUint64(numbers, math.Float64bits(value))
		}
	}
	return binio.FromBytes(numbers), err
}

func code(value float64) string { return strconv.FormatFloat(value, 'f', -1, 64) }

// readEvents reads rows of a sample, a flag, a type, a flag, a first and a last sample.
func (r *reader) readEvents() error {
	rows, err := r.rows("NUMBER_LIST", 3)
	spans, _ := r.rows("NUMBER_LIST", 6) // early files lack them
	for i, row := range rows {
		event := recording.Event{Onset: row[0] / r.rec.Rate, Label: code(row[2])}
		if spans != nil && spans[i][4] == row[0] {
			event.Duration = (spans[i][5] - row[0]) / r.rec.Rate
		}
		if remark := r.item("REMARK_LIST", i); remark != "" {
			event.Columns = []recording.Field{{Name: "remark", Value: remark}}
		}
		r.rec.Events = append(r.rec.Events, event)
	}
	return err
}

// labelTrials reads rows of the number averaged, the number in all, and a type.
func (r *reader) labelTrials() error {
	rows, err := r.rows("EPOCH_INFORMATION", 3)
	averages := slices.ContainsFunc(rows, func(row []float64) bool { return row[0] > 1 })
	if err != nil || r.trials == 1 && (!averages || r.rec.Length != r.samples) {
		return err
	}
	r.rec.Events, r.rec.Start = nil, r.number("TriggerOffsetUsec")/1e6
	for i := range r.rec.Length / r.samples {
		trial := recording.Event{Label: r.item("EPOCH_LABELS", i)}
		if i < len(rows) {
			if trial.Label = cmp.Or(trial.Label, code(rows[i][2])); averages {
				trial.Columns = []recording.Field{ingest.Averaged(int(min(rows[i][0], 1e9)))}
			}
		}
		r.rec.Trials = append(r.rec.Trials, trial)
	}
	return nil
}
