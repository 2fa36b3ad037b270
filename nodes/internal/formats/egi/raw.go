// Package egi reads the files of EGI's Net Station: .mff folders, and simple binary .raw.
package egi

import (
	"cmp"
	"fmt"
	"math"

	"github.com/gyrus/gyrus/nodes/internal/formats/binio"
	"github.com/gyrus/gyrus/nodes/internal/formats/ingest"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

// SniffRaw reports whether a file's first bytes are a version, a date, a rate
// and a number of channels, as those of a simple binary file are.
func SniffRaw(head []byte) bool {
	h := binio.Block(head)
	within := func(at, low, high int) bool { return h.BigInt(at, 2) >= low && h.BigInt(at, 2) <= high }
	return len(h) >= 36 && within(0, 0, 0) && within(2, 2, 7) && within(4, 0, 2200) && within(6, 0, 12) && within(8, 0, 31) && within(10, 0, 24) && within(20, 1, 32767) && within(22, 1, 32767)
}

type rawHeader struct {
	format                      binio.Format
	segmented                   bool
	channels, segments, samples int
	rate, gain                  float64
	// Each code has a line of its own in a frame, after the channels.
	categories, codes []string
	size              int64
}

func readRawHeader(file *binio.File, decode func([]byte) string) (*rawHeader, error) {
	h := &rawHeader{segments: 1, gain: 1}
	in := binio.Cursor{File: file}
	next := func(size int) binio.Block { return in.Next(size, "the header") }
	fixed := next(30)
	version := fixed.BigInt(0, 4)
	h.format, h.segmented = map[int]binio.Format{2: binio.Int(2), 4: binio.Float(4), 6: binio.Float(8)}[version&^1].BigEndian(true), version&1 == 1
	h.rate, h.channels = float64(fixed.BigInt(20, 2)), fixed.BigInt(22, 2)
	if bits, span := fixed.BigInt(26, 2), fixed.BigInt(28, 2); bits != 0 && span != 0 {
		h.gain = math.Ldexp(float64(span), -bits)
	}
	if h.segmented {
		for range next(2).BigInt(0, 2) {
			h.categories = append(h.categories, decode(next(next(1).Uint(0, 1))))
		}
		h.segments = next(2).BigInt(0, 2)
	}
	h.samples = next(4).BigInt(0, 4)
	for range next(2).BigInt(0, 2) {
		h.codes = append(h.codes, decode(next(4).Text(0, 4)))
	}
	if h.size = in.At; in.Err == nil && (!h.format.Valid() || h.channels <= 0 || h.segmented && h.samples <= 0) {
		return nil, fmt.Errorf("its header states the version %d, %d channels and %d samples", version, h.channels, h.samples)
	}
	return h, in.Err
}

// ReadRaw reads a simple binary file, continuous or in segments.
func ReadRaw(file *binio.File, opts recording.Options) (*recording.Recording, error) {
	decode, err := opts.TextDecoder()
	if err != nil {
		return nil, err
	}
	h, err := readRawHeader(file, decode)
	if err != nil {
		return nil, err
	}
	all := make([]*ingest.Column, h.channels+len(h.codes))
	for i := range all {
		all[i] = &ingest.Column{Channel: recording.Channel{Name: fmt.Sprint("E", i+1), Unit: "uV"}, Format: h.format, Gain: h.gain, Start: i * h.format.Size}
	}
	set, err := ingest.Plan(all[:h.channels], opts)
	if err != nil {
		return nil, err
	}
	lines, frame, rec := all[h.channels:], len(all)*h.format.Size, &recording.Recording{Rate: h.rate}
	set.Read = append(set.Read, lines...)
	if h.segmented {
		err = h.readSegments(file, set, frame, rec, opts.Warn)
	} else if rec.Length, err = ingest.CountRecords(file.Size(), h.size, frame, h.samples, opts.Warn); err == nil {
		set.Allocate(rec.Length)
		err = set.ReadFrames(file, h.size, frame, 0, rec.Length)
	}
	if err != nil {
		return nil, err
	}
	for i, line := range lines {
		for _, run := range recording.Runs(rec.Length, func(at int) int { return int(min(1, math.Ceil(math.Abs(float64(line.Data[at]))))) }) {
			event := recording.Event{Onset: float64(run.Start) / h.rate, Duration: float64(run.Length) / h.rate, Label: h.codes[i]}
			switch {
			case run.Code != 1:
			case h.segmented && event.Label == "tim0":
				rec.Start = -float64(run.Start%h.samples) / h.rate
			case h.segmented:
			case event.Label == "epoc": // the recording was resumed
				rec.Breaks = append(rec.Breaks, event.Onset)
				fallthrough
			default:
				rec.Events = append(rec.Events, event)
			}
		}
	}
	return set.Finish(rec)
}

func (h *rawHeader) readSegments(file *binio.File, set *ingest.Set, frame int, rec *recording.Recording, warn func(string, ...any)) error {
	const lead = 6 // a category and a time
	size := lead + frame*h.samples
	count, err := ingest.CountRecords(file.Size(), h.size, size, h.segments, warn)
	if err != nil {
		return err
	}
	rec.Length = count * h.samples
	set.Allocate(rec.Length)
	for i := range count {
		at := h.size + int64(i)*int64(size)
		head, err := binio.Read(file, at, lead, "a segment")
		if err = cmp.Or(err, set.ReadFrames(file, at+lead, frame, i*h.samples, h.samples)); err != nil {
			return err
		}
		var trial recording.Event
		if category := head.BigInt(0, 2); category >= 1 && category <= len(h.categories) {
			trial.Label = h.categories[category-1]
		} else if len(h.categories) > 0 {
			return fmt.Errorf("the segment at byte %d has the category %d, of %d", at, category, len(h.categories))
		}
		rec.Trials = append(rec.Trials, trial)
	}
	return nil
}
