// Package gdf reads GDF 1 and 2 (Schlögl, arXiv cs/0608052).
package gdf

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"

	"github.com/gyrus/gyrus/nodes/internal/formats/binio"
	"github.com/gyrus/gyrus/nodes/internal/formats/ingest"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

const blockSize = 256 // of the fixed header, and of each channel's part

var (
	magic   = regexp.MustCompile(`^GDF \d\.\d\d`)
	formats = map[int]binio.Format{
		1: binio.Int(1), 2: binio.Uint(1), 3: binio.Int(2), 4: binio.Uint(2), 5: binio.Int(4), 6: binio.Uint(4), 7: binio.Int(8), 8: binio.Uint(8),
		16: binio.Float(4), 17: binio.Float(8), 255 + 24: binio.Int(3), 511 + 24: binio.Uint(3),
	}
	// A unit's code (ISO 11073) has its prefix in the low five bits.
	baseUnits = map[int]string{512: "-", 544: "%", 736: "deg", 2496: "Hz", 3872: "mmHg", 4256: "V", 4288: "Ohm", 4384: "K", 6048: "°C"}
	prefixes  = map[int]string{0: "", 3: "k", 18: "m", 19: "u", 20: "n"}
)

// Sniff reports whether a file's first bytes are those of GDF.
func Sniff(head []byte) bool { return magic.Match(head) }

type header struct {
	version float64
	ingest.Records
	channels []*ingest.Column
	// limits holds each channel's digital minimum and maximum.
	limits [][2]float64
	// fastest is the most samples that a channel has in a record.
	fastest int
}

// Read reads a file.
func Read(file *binio.File, opts recording.Options) (*recording.Recording, error) {
	decode, err := opts.TextDecoder()
	if err != nil {
		return nil, err
	}
	h, complete, err := readHeader(file, decode, opts.Warn)
	if err != nil {
		return nil, err
	}
	set, err := ingest.Plan(h.channels, opts)
	if err != nil {
		return nil, err
	}
	rec := &recording.Recording{}
	if !opts.HeaderOnly {
		h.Visit = h.gapFinder(rec)
	}
	if err := set.ReadRecords(file, h.Records, rec); err != nil {
		return nil, err
	}
	for _, c := range set.Read {
		if c.Samples == 0 {
			c.Data = make([]float32, rec.Length)
		}
	}
	if complete {
		if err := h.readEvents(file, rec); err != nil {
			return nil, err
		}
	}
	return set.Finish(rec)
}

// readHeader also reports whether all records are there, so that an event
// table can follow them.
func readHeader(file *binio.File, decode func([]byte) string, warn func(string, ...any)) (h *header, complete bool, err error) {
	fixed, err := binio.Read(file, 0, blockSize, "the header")
	if err != nil {
		return nil, false, err
	}
	h = &header{}
	h.version, _ = strconv.ParseFloat(string(fixed[4:8]), 64) // Sniff has seen the digits
	count := fixed.Uint(252, 2)
	h.Offset, h.Seconds = int64(fixed.Uint(184, 2)*blockSize), float64(fixed.Uint(244, 4))/float64(fixed.Uint(248, 4))
	if h.version < 1.9 {
		h.Offset = int64(fixed.Int(184, 8))
	} else if h.version >= 2.21 {
		h.Seconds = fixed.Float64(244)
	}
	if count == 0 || h.Offset < int64(count+1)*blockSize {
		return nil, false, fmt.Errorf("the header's length at byte 184 is %d, for %d channels", h.Offset, count)
	}
	fields, err := binio.Read(file, blockSize, int64(count)*blockSize, "the channels' header")
	if err != nil {
		return nil, false, err
	}
	for i := range count {
		if err := h.addChannel(func(before, width int) binio.Block { return fields.Cut(before*count+i*width, width) }, decode); err != nil {
			return nil, false, err
		}
	}
	if h.Size == 0 {
		return nil, false, fmt.Errorf("no channel has any samples")
	}
	var positions [][]float64
	for _, c := range h.channels {
		positions = append(positions, c.Position)
	}
	recording.ToMetres(positions)
	stated, end := fixed.Int(236, 8), file.Size()
	if size := binio.Product(stated, h.Size); size > 0 && int64(size) <= end-h.Offset {
		end, complete = h.Offset+int64(size), true
	}
	h.Count, err = ingest.CountRecords(end, h.Offset, h.Size, stated, warn)
	return h, complete, err
}

func (h *header) addChannel(field func(before, width int) binio.Block, decode func([]byte) string) error {
	c := &ingest.Column{Start: h.Size, Samples: field(216, 4).Uint(0, 4), Format: formats[field(220, 4).Uint(0, 4)]}
	if c.Name = decode(field(0, 16).Text(0, 16)); !c.Format.Valid() {
		return fmt.Errorf("channel %q has the sample type %d, which is not supported", c.Name, field(220, 4).Uint(0, 4))
	}
	unit, limits := field(96, 8).Text(0, 8), [2]float64{float64(field(120, 8).Int(0, 8)), float64(field(128, 8).Int(0, 8))}
	if h.version >= 1.9 {
		unit, limits = field(96, 6).Text(0, 6), [2]float64{field(120, 8).Float64(0), field(128, 8).Float64(0)}
		code := field(102, 2).Uint(0, 2)
		if prefix, known := prefixes[code&31]; known && baseUnits[code&^31] != "" {
			unit = []byte(prefix + baseUnits[code&^31])
		}
		if at := field(224, 12); recording.IsPosition([]float64{at.Float32(0), at.Float32(4), at.Float32(8)}) {
			c.Position = []float64{at.Float32(0), at.Float32(4), at.Float32(8)}
		}
	}
	c.Unit = string(unit)
	if _, _, known := recording.ParseUnit(c.Unit); !known {
		c.Unit = decode(unit)
	}
	low, high := field(104, 8).Float64(0), field(112, 8).Float64(0)
	if c.Gain = (high - low) / (limits[1] - limits[0]); c.Gain == 0 {
		c.Gain = math.NaN()
	}
	if c.Offset = low - limits[0]*c.Gain; c.Samples == 0 {
		c.Type = recording.Misc
	}
	h.channels, h.limits = append(h.channels, c), append(h.limits, limits)
	h.Size, h.fastest = h.Size+c.Samples*c.Format.Size, max(h.fastest, c.Samples)
	return nil
}

// gapFinder marks the samples at which all channels of the highest rate lie at
// a digital limit, which is how GDF stores the pause between two runs.
func (h *header) gapFinder(rec *recording.Recording) func(record []byte, number int) error {
	fast := slices.DeleteFunc(slices.Clone(h.channels), func(c *ingest.Column) bool { return c.Samples != h.fastest || c.Type == recording.Stim })
	rate := float64(h.fastest) / h.Seconds
	return func(record []byte, number int) error {
		for i := range h.fastest {
			if len(fast) == 0 || slices.ContainsFunc(fast, func(c *ingest.Column) bool {
				value, limits := c.Format.At(record[c.Start+i*c.Format.Size:]), h.limits[c.Index]
				// Writers of floats often state the limits that the samples just reach.
				return value > limits[0] && value < limits[1] || c.Format.Kind == 'f' && len(fast) == 1 || limits[0] >= limits[1]
			}) {
				continue
			}
			from, to := float64(number*h.fastest+i)/rate, float64(number*h.fastest+i+1)/rate
			if last := len(rec.Missing) - 1; last >= 0 && rec.Missing[last].To == from {
				rec.Missing[last].To = to
			} else {
				rec.Missing = append(rec.Missing, recording.Interval{From: from, To: to})
			}
		}
		return nil
	}
}
