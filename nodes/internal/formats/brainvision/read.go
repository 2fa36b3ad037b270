package brainvision

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/gyrus/gyrus/nodes/internal/formats/binio"
	"github.com/gyrus/gyrus/nodes/internal/formats/delimited"
	"github.com/gyrus/gyrus/nodes/internal/formats/ingest"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

const newSegment = "New Segment"

var formats = map[string]binio.Format{
	"INT_16": binio.Int(2), "UINT_16": binio.Uint(2), "INT_32": binio.Int(4), "IEEE_FLOAT_32": binio.Float(4), "IEEE_FLOAT_64": binio.Float(8),
}

// OpenCompanions opens the data and marker files of a header.
func OpenCompanions(file *binio.File, opts recording.Options) {
	if d, err := parse(file, opts); err == nil {
		_, _ = opts.Companion(d.common("DataFile"), ".eeg")
		_, _ = opts.Companion(d.common("MarkerFile"), ".vmrk")
	}
}

type reader struct {
	*document
	opts       recording.Options
	rec        *recording.Recording
	set        *ingest.Set
	stored     int // channels in the data file
	stated     int // samples, or 0
	vectorized bool
}

// Read reads a header and the files that it names. Segments are joined, with
// a break between them.
func Read(file *binio.File, opts recording.Options) (*recording.Recording, error) {
	d, err := parse(file, opts)
	if err != nil {
		return nil, err
	}
	all, err := d.channels(opts.Warn)
	if err != nil {
		return nil, err
	}
	interval, _ := delimited.Number(d.common("SamplingInterval"))
	orientation := strings.ToUpper(cmp.Or(d.common("DataOrientation"), "MULTIPLEXED"))
	r := &reader{document: d, opts: opts, rec: &recording.Recording{Rate: 1e6 / interval}, stored: len(all), vectorized: orientation == "VECTORIZED"}
	switch kind := d.common("DataType"); {
	case !(interval > 0):
		return nil, fmt.Errorf("its SamplingInterval is %q", d.common("SamplingInterval"))
	case kind != "" && !strings.EqualFold(kind, "TIMEDOMAIN"):
		return nil, fmt.Errorf("its DataType is %s, but only TIMEDOMAIN can be read", kind)
	case !r.vectorized && orientation != "MULTIPLEXED":
		return nil, fmt.Errorf("its DataOrientation is %q", orientation)
	case d.vAmp:
		r.stored++
	}
	// The interval is rounded, and the rate was most likely whole.
	if whole := math.Round(r.rec.Rate); math.Abs(r.rec.Rate/whole-1) < 1e-9 {
		r.rec.Rate = whole
	}
	if r.stated, err = d.count("common infos", "DataPoints"); err != nil {
		return nil, err
	}
	if r.set, err = ingest.Plan(all, opts); err != nil {
		return nil, err
	}
	samples, err := opts.Companion(d.common("DataFile"), ".eeg")
	if err != nil {
		return nil, err
	}
	read := r.readBinary
	if strings.EqualFold(d.common("DataFormat"), "ASCII") {
		read = r.readText
	}
	if err := read(samples); err != nil {
		return nil, fmt.Errorf("its data file: %w", err)
	}
	if err := r.readMarkers(); err != nil {
		return nil, fmt.Errorf("its marker file: %w", err)
	}
	return r.set.Finish(r.rec)
}

func (r *reader) readBinary(file *binio.File) error {
	name := strings.ToUpper(cmp.Or(r.get("binary infos", "BinaryFormat").value, "INT_16"))
	format := formats[name].BigEndian(strings.EqualFold(r.get("binary infos", "UseBigEndianOrder").value, "YES"))
	offset, offsetErr := r.count("binary infos", "DataOffset")
	trailer, trailerErr := r.count("binary infos", "TrailerSize")
	if err := cmp.Or(offsetErr, trailerErr); err != nil {
		return err
	} else if !format.Valid() {
		return fmt.Errorf("the BinaryFormat %q is not known", name)
	}
	size, frame := max(0, int(file.Size())-offset-trailer), format.Size*r.stored
	held := size / frame
	switch r.rec.Length = held; {
	case r.stated > 0 && r.stated < held:
		r.opts.Warn("the data file holds %d samples; read the %d that the header states", held, r.stated)
		r.rec.Length = r.stated
	case size%frame == 0 && (r.stated == 0 || r.stated == held || r.stated == held*r.stored): // some count all channels' points
	case r.vectorized:
		return fmt.Errorf("it is cut short at %d bytes, and stores one channel after another, so where each starts is not known", size)
	default:
		r.opts.Warn("the data file is cut short; read the %d whole samples that it holds", held)
	}
	r.set.Allocate(r.rec.Length)
	for _, c := range r.set.Read {
		if c.Format, c.Start = format, c.Index*format.Size; r.vectorized {
			if err := r.set.ReadRun(c, c.Data, file, int64(offset+c.Start*r.rec.Length)); err != nil {
				return err
			}
		}
	}
	if r.vectorized {
		return nil
	}
	return r.set.ReadFrames(file, int64(offset), frame, 0, r.rec.Length)
}

func (r *reader) readText(file *binio.File) error {
	raw, readErr := binio.Read(file, 0, file.Size(), "the text")
	text, textErr := delimited.Decode(raw, r.opts)
	skipLines, linesErr := r.count("ascii infos", "SkipLines")
	skipColumns, columnsErr := r.count("ascii infos", "SkipColumns")
	if err := cmp.Or(readErr, textErr, linesErr, columnsErr); err != nil {
		return err
	}
	var values []float64
	number, rows, width := 0, 0, r.stored
	for line := range strings.Lines(text) {
		fields := strings.Fields(strings.ReplaceAll(line, ";", " "))
		if len(fields) == 1 && strings.Count(line, ",") > 0 && (r.vectorized || width > 1) {
			fields = strings.Split(fields[0], ",")
		}
		if number++; number <= skipLines || len(fields) == 0 {
			continue
		}
		// A skipped name may have spaces in it.
		for fields = fields[min(skipColumns, len(fields)):]; skipColumns > 0 && len(fields) > 0 && !delimited.IsNumber(fields[0]) && !delimited.IsMissing(fields[0]); {
			fields = fields[1:]
		}
		if rows++; rows == 1 && r.vectorized {
			width = cmp.Or(r.stated, len(fields))
		}
		if skipColumns > 0 && r.vectorized && len(fields) == width+1 {
			fields = fields[1:] // as the 1 of "EEG 1"
		}
		if len(fields) != width {
			return fmt.Errorf("line %d has %d values, not %d", number, len(fields), width)
		}
		for _, field := range fields {
			value, ok := delimited.Number(field)
			if !ok && !delimited.IsMissing(field) {
				return fmt.Errorf("line %d has %.30q, which is not a number", number, field)
			} else if !ok {
				value = math.NaN()
			}
			values = append(values, value)
		}
	}
	sampleStep, channelStep := width, 1
	if r.rec.Length = rows; r.vectorized {
		if r.rec.Length, sampleStep, channelStep = width, 1, width; rows != r.stored {
			return fmt.Errorf("it has %d lines for %d channels", rows, r.stored)
		}
	} else if r.stated > 0 && r.stated != rows {
		r.opts.Warn("the data file holds %d samples, though the header states %d", rows, r.stated)
	}
	r.set.Allocate(r.rec.Length)
	for _, c := range r.set.Read {
		c.Suspect = true
		for i := range c.Data {
			c.Data[i] = float32(c.Gain * values[c.Index*channelStep+i*sampleStep])
		}
	}
	return nil
}

func (r *reader) readMarkers() error {
	// Segments of a fixed length need no markers.
	length, err := r.count("common infos", "SegmentDataPoints")
	if err != nil {
		return err
	}
	for at := length; length > 0 && at < r.rec.Length; at += length {
		r.rec.Breaks = append(r.rec.Breaks, float64(at)/r.rec.Rate)
	}
	file, err := r.opts.Companion(r.common("MarkerFile"), ".vmrk")
	if _, missing := errors.AsType[*recording.MissingError](err); missing && r.common("MarkerFile") == "" {
		return nil
	} else if err != nil {
		return err
	}
	markers, err := parse(file, r.opts)
	if err != nil {
		return err
	}
	for _, e := range markers.entries {
		if e.section != "marker infos" || !strings.HasPrefix(e.key, "mk") {
			continue
		}
		fields := e.fields()
		sample, ok := delimited.Number(fields[2])
		if !ok {
			return fmt.Errorf("line %d gives a marker's position as %q", e.line, fields[2])
		}
		size, _ := delimited.Number(fields[3]) // it may be left out
		event := recording.Event{Onset: (sample - 1) / r.rec.Rate, Duration: size / r.rec.Rate, Label: fields[0] + "/" + fields[1]}
		if strings.EqualFold(fields[0], newSegment) {
			if r.rec.Breaks = append(r.rec.Breaks, event.Onset); sample == 1 && len(fields) > 5 && len(fields[5]) == 20 {
				r.rec.Date, _ = time.Parse("20060102150405.000000", fields[5][:14]+"."+fields[5][14:]) // zeros are no date
			}
		} else if fields[1] == recording.MissingLabel {
			event.Label = fields[1]
		}
		r.rec.Events = append(r.rec.Events, event)
	}
	return nil
}
