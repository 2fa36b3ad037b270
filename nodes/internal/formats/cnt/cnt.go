// Package cnt reads Neuroscan's continuous files.
package cnt

import (
	"bytes"
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/gyrus/gyrus/nodes/internal/formats/binio"
	"github.com/gyrus/gyrus/nodes/internal/formats/ingest"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

const setupSize, electrodeSize = 900, 75

// Sniff reports whether a file's first bytes are those of Neuroscan.
func Sniff(head []byte) bool {
	return bytes.HasPrefix(head, []byte("Version 3.0")) || bytes.HasPrefix(head, []byte("Version 4."))
}

type event struct {
	code, keyboard, keypad int
	// at counts bytes from the first sample, or samples in newer tables.
	at int
}

type layout struct {
	channels, statedSamples int
	// bytes lie between the header and the event table.
	bytes     int
	events    []event
	inSamples bool
}

// Read reads a file.
func Read(file *binio.File, opts recording.Options) (*recording.Recording, error) {
	decode, err := opts.TextDecoder()
	if err != nil {
		return nil, err
	}
	setup, err := binio.Read(file, 0, setupSize, "the header")
	if err != nil {
		return nil, err
	}
	l := &layout{channels: setup.Uint(370, 2), statedSamples: setup.Int(864, 4)}
	start, table := int64(setupSize+electrodeSize*l.channels), int64(setup.Uint(886, 4))
	electrodes, err := binio.Read(file, setupSize, start-setupSize, "the channels' header")
	if err != nil {
		return nil, err
	} else if l.channels == 0 || table <= start {
		return nil, fmt.Errorf("it states %d channels and an event table at byte %d; of Neuroscan's files only continuous ones can be read", l.channels, table)
	}
	if l.bytes = int(min(table, file.Size()) - start); table >= file.Size() {
		opts.Warn("the file is cut short before its event table, so the events are lost")
	} else if err := l.readEvents(file, table, int(start)); err != nil {
		return nil, err
	}
	size, err := l.sampleSize(opts.SampleBits)
	if err != nil {
		return nil, err
	}
	frame := size * l.channels
	run, err := l.runLength(io.NewSectionReader(file, start, int64(l.length(size)*frame)), setup, size, opts.Warn)
	if err != nil {
		return nil, err
	}
	var all []*ingest.Column
	for i := range l.channels {
		e := electrodes.Cut(i*electrodeSize, electrodeSize)
		gain := e.Float32(59) * e.Float32(71) / 204.8
		all = append(all, &ingest.Column{
			Channel: recording.Channel{Name: decode(e.Text(0, 10)), Unit: "uV", Bad: e[14] != 0},
			Format:  binio.Int(size), Start: i * size * run, Gain: gain, Offset: -gain * float64(e.Int(47, 2)),
		})
	}
	set, err := ingest.Plan(all, opts)
	if err != nil {
		return nil, err
	}
	rec := &recording.Recording{Rate: float64(setup.Uint(376, 2)), Length: l.length(size) / run * run}
	if set.Allocate(rec.Length); run == 1 {
		err = set.ReadFrames(file, start, frame, 0, rec.Length)
	}
	for first := 0; run > 1 && first < rec.Length; first += run {
		block, err := binio.Read(file, start+int64(first*frame), int64(run*frame), "the samples")
		if err != nil {
			return nil, err
		}
		set.DecodeStrided(block, size, first, run)
	}
	if err != nil {
		return nil, err
	}
	for _, e := range l.events {
		if !l.inSamples {
			e.at /= frame
		}
		// The position is that after the event's sample.
		marked := recording.Event{Onset: float64(e.at-1) / rec.Rate, Label: strconv.Itoa(e.code)}
		if e.keypad != 0 {
			marked.Columns = []recording.Field{{Name: "keypad", Value: strconv.Itoa(e.keypad)}}
		}
		if e.keyboard != 0 {
			marked.Columns = append(marked.Columns, recording.Field{Name: "keyboard", Value: strconv.Itoa(e.keyboard)})
		}
		rec.Events = append(rec.Events, marked)
	}
	return set.Finish(rec)
}

func (l *layout) readEvents(file *binio.File, offset int64, start int) error {
	head, err := binio.Read(file, offset, 9, "the event table")
	if err != nil {
		return err
	}
	size := map[byte]int{1: 8, 2: 19, 3: 19}[head[0]]
	if size == 0 {
		return fmt.Errorf("the event table at byte %d has the unknown type %d", offset, head[0])
	}
	entries, err := binio.Read(file, offset+9, int64(head.Int(1, 4)), "the event table")
	if l.inSamples = head[0] == 3; l.inSamples {
		start = 0
	}
	for at := 0; at+size <= len(entries); at += size {
		l.events = append(l.events, event{entries.Uint(at, 2), entries.Uint(at+2, 1), entries.Uint(at+3, 1) & 15, entries.Uint(at+4, 4) - start})
	}
	return err
}

// length trusts the stated number of samples if it fits: other data may follow them.
func (l *layout) length(size int) int {
	held := l.bytes / (size * l.channels)
	if l.statedSamples > 0 && l.statedSamples <= held && size == 4 {
		return l.statedSamples
	}
	return held
}

// sampleSize decides between 16 and 32 bits, which the header does not state.
func (l *layout) sampleSize(bits int) (int, error) {
	wide := 4 * l.channels
	switch {
	case bits != 0:
		return bits / 8, nil
	case l.statedSamples*wide == l.bytes:
		return 4, nil
	case l.statedSamples*wide == 2*l.bytes:
		return 2, nil
	case !l.inSamples && slices.ContainsFunc(l.events, func(e event) bool { return e.at%wide == wide/2 }):
		return 2, nil
	// With 16 bits, ten events would all fall on even samples once in a thousand files.
	case !l.inSamples && len(l.events) >= 10 && l.statedSamples > 0 && l.statedSamples*wide <= l.bytes:
		return 4, nil
	case l.statedSamples <= 0 && l.bytes%wide == wide/2:
		return 2, nil
	}
	return 0, recording.Ask("sample_bits", "Set sample_bits = 16 or 32; the right one gives a smooth signal of the length that you recorded.",
		"the header and the events do not tell whether samples have 16 bits (%d of them) or 32 (%d)", l.length(2), l.length(4))
}
