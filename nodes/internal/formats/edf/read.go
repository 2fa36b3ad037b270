package edf

import (
	"strings"

	"github.com/gyrus/gyrus/nodes/internal/formats/binio"
	"github.com/gyrus/gyrus/nodes/internal/formats/ingest"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

// Read reads a file. One that holds only annotations gives no channels.
func Read(file *binio.File, opts recording.Options) (*recording.Recording, error) {
	decode, err := opts.TextDecoder()
	if err != nil {
		return nil, err
	}
	h, err := readHeader(file, file.Size(), opts.Warn)
	if err != nil {
		return nil, err
	}
	var all []*ingest.Column
	var annotations []signal
	for _, s := range h.signals {
		if s.isAnnotations() {
			annotations = append(annotations, s)
		} else if s.samples > 0 {
			all = append(all, h.column(s, decode))
		}
	}
	set, err := ingest.Plan(all, opts)
	if err != nil {
		return nil, err
	}
	// BioSemi's Status holds bits, whatever the header claims. In EDF the codes
	// are the physical values.
	for _, c := range all {
		if h.sampleSize == 3 && recording.GuessType(c.Name) == recording.Stim && (c.Type == recording.Stim || strings.EqualFold(c.Name, "Status")) {
			c.Format, c.Gain, c.Offset = binio.Uint(3), 1, 0
		}
	}
	rec, times := &recording.Recording{Date: h.date}, &timeline{decode: decode}
	layout := ingest.Records{Offset: h.size, Size: h.recordSize, Count: h.records, Seconds: h.recordSeconds}
	if len(annotations) > 0 {
		layout.Visit = func(record []byte, number int) error {
			for _, s := range annotations {
				if err := times.add(record[s.start:][:s.samples*h.sampleSize], number); err != nil {
					return err
				}
			}
			return nil
		}
	}
	if err := set.ReadRecords(file, layout, rec); err != nil {
		return nil, err
	}
	times.place(h, rec, opts.Warn)
	return set.Finish(rec)
}

func (h *header) column(s signal, decode func([]byte) string) *ingest.Column {
	c := &ingest.Column{
		Channel: recording.Channel{Name: decode(s.label), Unit: string(s.unit)},
		Format:  binio.Int(h.sampleSize), Gain: s.gain, Offset: s.offset, Start: s.start, Samples: s.samples,
	}
	if _, _, known := recording.ParseUnit(c.Unit); !known {
		c.Unit = decode(s.unit)
	}
	return c
}
