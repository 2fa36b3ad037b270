package edf

import (
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/gyrus/gyrus/nodes/internal/dsp"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

const (
	readSize = 1 << 20
	// maxUpsampling bounds the memory that a file with mixed rates may ask for.
	maxUpsampling = 1000
)

// column is a signal that is being read.
type column struct {
	signal
	channel recording.Channel
	data    []float32
}

// Read reads a file of the given size.
func Read(file io.ReaderAt, size int64, opts recording.Options) (*recording.Recording, error) {
	decode, err := opts.TextDecoder()
	if err != nil {
		return nil, err
	}
	h, err := readHeader(file, size, opts.Warn)
	if err != nil {
		return nil, err
	}
	all, chosen, err := h.columns(opts, decode)
	if err != nil {
		return nil, err
	}
	rec, perRecord, total := &recording.Recording{}, 0, 0
	for _, c := range chosen {
		rec.Channels, perRecord, total = append(rec.Channels, c.channel), max(perRecord, c.samples), total+c.samples
	}
	if len(chosen) > 0 {
		if h.recordSeconds == 0 || perRecord*len(chosen) > maxUpsampling*total {
			return nil, fmt.Errorf("records of %g s with up to %d samples a signal give no usable sampling rate", h.recordSeconds, perRecord)
		}
		rec.Rate, rec.Length = float64(perRecord)/h.recordSeconds, perRecord*h.records
	}
	// Triggers are events, so they are read even if their channel is not.
	read := slices.DeleteFunc(all, func(c *column) bool {
		return c.channel.Type != recording.Stim && (opts.HeaderOnly || !slices.Contains(chosen, c))
	})
	times := &timeline{decode: decode}
	if err := h.readRecords(file, read, times); err != nil {
		return nil, err
	}
	times.place(h, rec, opts.Warn)
	for _, c := range read {
		if c.channel.Type == recording.Stim && h.recordSeconds > 0 {
			rec.Events = append(rec.Events, opts.TriggerEvents(c.data, float64(c.samples)/h.recordSeconds)...)
		}
	}
	recording.SortEvents(rec.Events)
	var slower []string
	for _, c := range chosen {
		if c.samples != perRecord {
			slower = append(slower, c.channel.Name)
		}
		if !opts.HeaderOnly {
			rec.Data = append(rec.Data, c.atRate(perRecord))
		}
	}
	if len(slower) > 0 {
		opts.Warn("%d channels, such as %q, have lower rates and were resampled to %g Hz; use `channels` to read some at their own rate", len(slower), slower[0], rec.Rate)
	}
	return rec, nil
}

// columns lists the signals that hold samples, and those that the user wants.
func (h *header) columns(opts recording.Options, decode func([]byte) string) (all, chosen []*column, err error) {
	var info recording.Info
	for _, s := range h.signals {
		if !s.isAnnotations() && s.samples > 0 {
			name := decode(s.label)
			all, info.Channels = append(all, &column{signal: s}), append(info.Channels, recording.Channel{Name: name, Type: recording.GuessType(name)})
		}
	}
	recording.NumberDuplicates(info.Channels, opts.Warn)
	for i, c := range all {
		if c.channel = info.Channels[i]; c.channel.Type == recording.Stim {
			c.gain, c.offset = 1, 0 // codes, whatever the header claims
		}
	}
	indices, err := opts.Choose(&info)
	if err != nil {
		return nil, nil, err
	}
	for _, i := range indices {
		c, scale := all[i], 1.0
		if math.IsNaN(c.gain + c.offset) {
			opts.Warn("channel %q has no usable calibration; it is marked bad and holds raw counts", c.channel.Name)
			c.gain, c.offset, c.channel.Type, c.channel.Bad = 1, 0, recording.Misc, true
		} else if scale, err = opts.SetUnit(&c.channel, string(c.unit)); err != nil {
			return nil, nil, err
		}
		c.gain, c.offset, chosen = c.gain*scale, c.offset*scale, append(chosen, c)
	}
	return all, chosen, nil
}

func (h *header) readRecords(file io.ReaderAt, columns []*column, times *timeline) error {
	for _, c := range columns {
		c.data = make([]float32, c.samples*h.records)
	}
	annotations := slices.DeleteFunc(slices.Clone(h.signals), func(s signal) bool { return !s.isAnnotations() })
	if len(columns)+len(annotations) == 0 {
		return nil
	}
	batch := min(h.records, max(1, readSize/h.recordSize))
	buffer := make([]byte, batch*h.recordSize)
	for first := 0; first < h.records; first += batch {
		count := min(batch, h.records-first)
		if n, err := file.ReadAt(buffer[:count*h.recordSize], h.size+int64(first)*int64(h.recordSize)); n < count*h.recordSize {
			return fmt.Errorf("reading record %d: %w", first+1, err)
		}
		for i := range count {
			record := buffer[i*h.recordSize:]
			for _, c := range columns {
				c.convert(c.data[(first+i)*c.samples:][:c.samples], record[c.start:], h.sampleSize)
			}
			for _, s := range annotations {
				if err := times.add(record[s.start:][:s.samples*h.sampleSize], first+i); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

func (c *column) convert(dst []float32, raw []byte, sampleSize int) {
	gain, offset := c.gain, c.offset
	if sampleSize == 2 {
		for i := range dst {
			dst[i] = float32(float64(int16(binary.LittleEndian.Uint16(raw[2*i:])))*gain + offset)
		}
		return
	}
	for i := range dst {
		value := int32(raw[3*i]) | int32(raw[3*i+1])<<8 | int32(int8(raw[3*i+2]))<<16
		if c.channel.Type == recording.Stim {
			value &= 0xFFFFFF
		}
		dst[i] = float32(float64(value)*gain + offset)
	}
}

func (c *column) atRate(perRecord int) []float32 {
	if c.samples == perRecord {
		return c.data
	}
	dst := make([]float32, len(c.data)/c.samples*perRecord)
	if c.channel.Type != recording.Stim {
		dsp.NewResampler(perRecord, c.samples).Resample(dst, c.data)
		return dst
	}
	for i := range dst {
		dst[i] = c.data[i*c.samples/perRecord]
	}
	return dst
}
