package egi

import (
	"cmp"
	"fmt"

	"github.com/gyrus/gyrus/nodes/internal/formats/binio"
	"github.com/gyrus/gyrus/nodes/internal/formats/ingest"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

const sampleSize = 4

// block is a run of samples of each channel in turn.
type block struct {
	offset  int64
	samples int
}

// signal is one signalN.bin.
type signal struct {
	name           string
	file           *binio.File
	channels, rate int
	blocks         []block
	cutShort       bool
	columns        []*ingest.Column
}

// listBlocks walks the file. A block without a header is laid out as the one before.
func (s *signal) listBlocks() error {
	size, total := 0, s.file.Size()
	for at := int64(0); at < total; at += int64(size) {
		head, err := binio.Read(s.file, at, min(16, total-at), "a block")
		if err != nil {
			return err
		}
		headSize, flag := 4, head.Int(0, 4)
		if flag == 1 {
			headSize, size = max(16, head.Int(4, 4)), head.Int(8, 4)
		} else if flag != 0 || size == 0 {
			return fmt.Errorf("the block at byte %d starts with %d, and has no header", at, flag)
		}
		if s.cutShort = int64(headSize)+int64(size) > total-at; s.cutShort {
			break
		} else if flag == 1 {
			if err := s.checkHeader(at, headSize, size); err != nil {
				return err
			}
		}
		at += int64(headSize)
		s.blocks = append(s.blocks, block{at, size / s.channels / sampleSize})
	}
	if len(s.blocks) == 0 {
		return fmt.Errorf("the file ends within its first block, after %d bytes", total)
	}
	return nil
}

func (s *signal) checkHeader(at int64, headSize, size int) error {
	head, err := binio.Read(s.file, at, int64(headSize), "a block's header")
	if err != nil {
		return err
	}
	channels := head.Int(12, 4)
	if channels <= 0 || 16+8*channels > headSize || size <= 0 || size%(channels*sampleSize) != 0 || s.channels != 0 && channels != s.channels {
		return fmt.Errorf("the block at byte %d states %d channels in %d bytes", at, channels, size)
	}
	s.channels, s.rate = channels, cmp.Or(s.rate, head.Uint(16+4*channels+1, 3))
	for i := range channels {
		offset, bits, rate := head.Int(16+4*i, 4), head.Uint(16+4*(channels+i), 1), head.Uint(16+4*(channels+i)+1, 3)
		if bits != 8*sampleSize || rate != s.rate || rate == 0 || i > 0 && offset != i*head.Int(20, 4) {
			return fmt.Errorf("in the block at byte %d, channel %d has %d bits at %d Hz from byte %d; all must have 32 bits, one rate and one length", at, i+1, bits, rate, offset)
		}
	}
	return nil
}

func (s *signal) count(blocks span) (samples int) {
	for _, b := range s.blocks[min(blocks.from, len(s.blocks)):min(blocks.to, len(s.blocks))] {
		samples += b.samples
	}
	return samples
}

// read fills a stretch from its blocks. What they lack becomes NaN: Net Station
// often writes one sample too few of the physiological channels.
func (s *signal) read(set *ingest.Set, wanted []*ingest.Column, e stretch) error {
	at, end := e.first, e.first+e.samples
	for _, b := range s.blocks[min(e.blocks.from, len(s.blocks)):min(e.blocks.to, len(s.blocks))] {
		count := min(b.samples, end-at)
		if err := set.ReadRuns(wanted, s.file, b.offset, b.samples*sampleSize, at, count); err != nil {
			return err
		}
		at += count
	}
	for _, c := range wanted {
		recording.Blank(c.Data[at:end])
		c.Suspect = c.Suspect || at < end
	}
	return nil
}
