package gdf

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/gyrus/gyrus/nodes/internal/formats/binio"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

const (
	sparseSample = 0x7FFF // the event holds a sample of a channel without a rate
	newSegment   = 0x7FFE
)

type sample struct {
	at    int
	value float32
}

// readEvents reads the table after the records. Labels are the codes.
func (h *header) readEvents(file *binio.File, rec *recording.Recording) error {
	offset := h.Offset + int64(h.Count)*int64(h.Size)
	if file.Size()-offset < 8 {
		return nil
	}
	head, err := binio.Read(file, offset, 8, "the event table")
	if err != nil {
		return err
	}
	mode, count, rate := head[0], head.Uint(1, 3), head.Float32(4)
	if h.version < 1.94 {
		count, rate = head.Uint(4, 4), float64(head.Uint(1, 3))
	}
	if count == 0 {
		return nil
	} else if mode&1 == 0 || mode > 7 {
		return fmt.Errorf("the event table at byte %d has the unknown mode %d", offset, mode)
	}
	// The table rounds the rate, or leaves it out.
	if own := float64(h.fastest) / h.Seconds; !(rate > 0) || math.Abs(rate-own) < min(1, own/100) {
		rate = own
	}
	table, err := binio.Read(file, offset+8, int64(count)*int64(6+3*(mode&2)), "the event table")
	if err != nil {
		return err
	}
	sparse := map[int][]sample{}
	for i := range count {
		code, stored := table.Uint(4*count+2*i, 2), table.Cut(8*count+4*i, 4)
		event := recording.Event{Onset: float64(table.Uint(4*i, 4)-1) / rate, Duration: float64(stored.Uint(0, 4)) / rate, Label: strconv.Itoa(code)}
		if mode&2 == 0 { // no durations: the end is an event too, with bit 15 set
			event.Duration = 1 / rate
		}
		if channel := table.Uint(6*count+2*i, 2) - 1; code != sparseSample || channel < 0 || channel >= len(h.channels) {
			if rec.Events = append(rec.Events, event); code == newSegment {
				rec.Breaks = append(rec.Breaks, event.Onset)
			}
		} else if c := h.channels[channel]; c.Samples == 0 && c.Format.Size <= len(stored) {
			sparse[channel] = append(sparse[channel], sample{int(math.Round(event.Onset * rec.Rate)), float32(c.Format.At(stored)*c.Gain + c.Offset)})
		}
	}
	for channel, samples := range sparse {
		hold(h.channels[channel].Data, samples)
	}
	return nil
}

// hold keeps each sample's value until the next.
func hold(dst []float32, samples []sample) {
	slices.SortStableFunc(samples, func(a, b sample) int { return cmp.Compare(a.at, b.at) })
	value := float32(0)
	for i := range dst {
		for ; len(samples) > 0 && samples[0].at <= i; samples = samples[1:] {
			value = samples[0].value
		}
		dst[i] = value
	}
}
