package ingest

import (
	"fmt"

	"github.com/gyrus/gyrus/nodes/internal/formats/binio"
	"github.com/gyrus/gyrus/nodes/internal/numeric/sliceops"
	"github.com/gyrus/gyrus/nodes/internal/recording"
	"github.com/gyrus/gyrus/nodes/internal/signal/dsp"
)

const (
	// readSize keeps what was read in the second-level cache, and tile keeps
	// the frames that neighbouring channels share in the first.
	readSize, tile = 256 << 10, 128
	// maxUpsampling bounds the memory that a file with mixed rates may ask for.
	maxUpsampling = 1000
)

// Allocate makes room for samples. The caller has checked that the file holds them.
func (s *Set) Allocate(length int) {
	for i, row := range recording.NewRows(len(s.Read), length) {
		s.Read[i].Data = row
	}
}

// ReadFrames reads count frames, each one sample of every channel, into the
// samples from first on.
func (s *Set) ReadFrames(file *binio.File, offset int64, frameSize, first, count int) error {
	if len(s.Read) == 0 {
		return nil
	}
	batch := min(count, max(tile, readSize/frameSize/tile*tile))
	s.buffer = sliceops.Resize(s.buffer, batch*frameSize)
	for done := 0; done < count; done += batch {
		frames := min(batch, count-done)
		if err := binio.Fill(file, s.buffer[:frames*frameSize], offset+int64(done)*int64(frameSize)); err != nil {
			return err
		}
		s.DecodeStrided(s.buffer, frameSize, first+done, frames)
	}
	return nil
}

// DecodeStrided decodes count samples that lie stride bytes apart, from each
// column's Start in raw, into the samples from first on.
func (s *Set) DecodeStrided(raw []byte, stride, first, count int) {
	for at := 0; at < count; at += tile {
		n := min(tile, count-at)
		for _, c := range s.Read {
			c.Decode(c.Data[first+at:][:n], raw[at*stride+c.Start:], stride)
		}
	}
}

// ReadRun reads a column's samples from one stretch of the file into dst.
func (s *Set) ReadRun(c *Column, dst []float32, file *binio.File, offset int64) error {
	s.buffer = sliceops.Resize(s.buffer, readSize)
	for size := c.Format.Size; len(dst) > 0; {
		n := min(len(dst), readSize/size)
		if err := binio.Fill(file, s.buffer[:n*size], offset); err != nil {
			return err
		}
		c.Decode(dst[:n], s.buffer, size)
		dst, offset = dst[n:], offset+int64(n*size)
	}
	return nil
}

// ReadRuns reads a block in which each column has a run of samples, whose first
// count go into the samples from first on. A column's Start counts such runs.
func (s *Set) ReadRuns(columns []*Column, file *binio.File, offset int64, runSize, first, count int) error {
	for len(columns) > 0 && count > 0 {
		// Short runs are read together, which spares calls to the system.
		lowest, n := columns[0].Start, 1
		for n < len(columns) && columns[n].Start > columns[n-1].Start && (columns[n].Start-lowest+1)*runSize <= readSize {
			n++
		}
		at := offset + int64(lowest)*int64(runSize)
		if n == 1 {
			if err := s.ReadRun(columns[0], columns[0].Data[first:][:count], file, at); err != nil {
				return err
			}
		} else {
			s.buffer = sliceops.Resize(s.buffer, (columns[n-1].Start-lowest+1)*runSize)
			if err := binio.Fill(file, s.buffer, at); err != nil {
				return err
			}
			for _, c := range columns[:n] {
				c.Decode(c.Data[first:][:count], s.buffer[(c.Start-lowest)*runSize:], c.Format.Size)
			}
		}
		columns = columns[n:]
	}
	return nil
}

// Records is the layout of EDF and GDF, in which a record holds a run of
// samples of each channel.
type Records struct {
	Offset      int64
	Size, Count int
	Seconds     float64
	// Visit, if set, sees each record.
	Visit func(record []byte, number int) error
}

// CountRecords reconciles the stated number of records, which is -1 if it is
// not known, with the bytes from offset to end.
func CountRecords(end, offset int64, size, stated int, warn func(string, ...any)) (int, error) {
	held := int((end - offset) / int64(size))
	switch {
	case held <= 0:
		return 0, fmt.Errorf("the file ends within its first record, after %d of %d bytes", end, offset+int64(size))
	case stated <= 0:
		warn("the header does not count the records; read the %d that the file holds", held)
	case stated > held:
		warn("the file is cut short: it holds %d of the %d records that its header states; read those", held, stated)
	case stated < held:
		warn("the file holds %d records; read the %d that its header states", held, stated)
		return stated, nil
	}
	return held, nil
}

// ReadRecords reads the columns at their own rates, and sets the recording's
// rate to the highest among those chosen. Finish resamples the others.
func (s *Set) ReadRecords(file *binio.File, layout Records, rec *recording.Recording) error {
	perRecord, total := 0, 0
	for _, c := range s.Chosen {
		perRecord, total = max(perRecord, c.Samples), total+c.Samples
	}
	if len(s.Chosen) > 0 {
		if !(layout.Seconds > 0) || total == 0 || perRecord*len(s.Chosen) > maxUpsampling*total {
			return fmt.Errorf("records of %g s with up to %d samples a signal give no usable sampling rate", layout.Seconds, perRecord)
		}
		rec.Rate, rec.Length = float64(perRecord)/layout.Seconds, perRecord*layout.Count
	}
	if s.perRecord = perRecord; len(s.Read) == 0 && layout.Visit == nil {
		return nil
	}
	for _, c := range s.Read {
		c.Data = make([]float32, c.Samples*layout.Count)
	}
	batch := min(layout.Count, max(1, readSize/layout.Size))
	buffer := make([]byte, batch*layout.Size)
	for first := 0; first < layout.Count; first += batch {
		count := min(batch, layout.Count-first)
		if err := binio.Fill(file, buffer[:count*layout.Size], layout.Offset+int64(first)*int64(layout.Size)); err != nil {
			return err
		}
		for i := range count {
			record := buffer[i*layout.Size:][:layout.Size]
			for _, c := range s.Read {
				c.Decode(c.Data[(first+i)*c.Samples:][:c.Samples], record[c.Start:], c.Format.Size)
			}
			if layout.Visit != nil {
				if err := layout.Visit(record, first+i); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

// stretch brings a column to a greater length, over the same time.
func (c *Column) stretch(length int) {
	slow := c.Data
	c.Data = make([]float32, length)
	if c.Type != recording.Stim {
		dsp.NewResampler(length, len(slow)).Resample(c.Data, slow)
		return
	}
	for i := range c.Data {
		c.Data[i] = slow[i*len(slow)/length]
	}
}
