package view

import (
	"bufio"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"unsafe"

	"github.com/gyrus/gyrus/nodes/data"
)

// A file of traces starts with the numbers of channels and samples. Then each channel has
// its samples, followed by levels that hold the least and the largest of ever longer bins.
// Any stretch is drawn from the level with a few bins to a column, and so at the same cost.
const (
	headerSize = 16
	finestBin  = 16
	binGrowth  = 4

	mostColumns  = 4096
	mostChannels = 512
)

// Traces describes a signal, or epochs that lie end to end.
type Traces struct {
	ID       string
	Rate     float64
	Length   int
	Channels []data.Channel
	Events   []Mark
	// Bad lists the stretches that are annotated as bad, or missing.
	Bad []data.Interval
	// Trials holds the number of each trial, and is nil for a signal.
	Trials []int
}

// Mark is an event.
type Mark struct {
	Onset float64
	Label string
}

// level is where the values of one size of bin lie within a channel's part, counted in values.
type level struct{ bin, start, width int }

func levelsOf(length int) (levels []level, size int) {
	levels, size = []level{{1, 0, 1}}, length
	for bin := finestBin; bin < length; bin *= binGrowth {
		levels, size = append(levels, level{bin, size, 2}), size+2*((length+bin-1)/bin)
	}
	return levels, size
}

// WriteTraces gives nil, and writes nothing, unless the value is channels x time.
func WriteTraces(out io.Writer, id string, value any) (*Traces, error) {
	series, ok := value.(data.Series)
	if !ok || series.NeedTimeSeries("input") != nil {
		return nil, nil //nolint:nilerr // it is no fault to be something else
	}
	traces := &Traces{ID: id, Rate: series.SampleRate(), Channels: slices.Clone(series.Sensors().Channels), Events: []Mark{}, Bad: []data.Interval{}}
	var rowOf func(channel int) []float32
	switch s := series.(type) {
	case *data.Signal:
		traces.Length, traces.Bad, rowOf = s.Length, append(append(traces.Bad, s.BadStretches()...), s.Missing...), s.Row
		for _, event := range s.Events {
			traces.Events = append(traces.Events, Mark{event.Onset, event.Label})
		}
	case *data.Epochs:
		times, trials := s.Axes[1].Values, make([][][]float32, len(s.Trials))
		for i, trial := range s.Trials {
			onset := float64(i*len(times))/s.Rate + max(0, min(-times[0], times[len(times)-1]-times[0]))
			trials[i], traces.Trials, traces.Events = s.Rows(i), append(traces.Trials, trial.Number), append(traces.Events, Mark{onset, fmt.Sprintf("%d: %s", trial.Number, trial.Label)})
		}
		traces.Length, rowOf = len(trials)*len(times), func(channel int) (row []float32) {
			for _, rows := range trials {
				row = append(row, rows[channel]...)
			}
			return row
		}
		for i := range traces.Channels {
			traces.Channels[i].Unit = cmp.Or(s.Unit, traces.Channels[i].Unit)
		}
	}
	if traces.Length == 0 || len(traces.Channels) == 0 {
		return nil, nil
	}
	buffered := bufio.NewWriter(out) // it keeps the first error for Flush
	_ = binary.Write(buffered, binary.NativeEndian, [2]int64{int64(len(traces.Channels)), int64(traces.Length)})
	levels, _ := levelsOf(traces.Length)
	for channel := range traces.Channels {
		values := rowOf(channel)
		traces.Channels[channel].Position = nil
		for i, l := range levels {
			if i > 0 {
				values = coarsen(values, levels[i-1].width, l.bin/levels[i-1].bin)
			}
			_, _ = buffered.Write(bytesOf(values))
		}
	}
	return traces, buffered.Flush()
}

func coarsen(values []float32, width, factor int) []float32 {
	coarse := make([]float32, 0, 2*(len(values)/width/factor+1))
	for bin := range slices.Chunk(values, width*factor) {
		coarse = appendExtremes(coarse, bin, width)
	}
	return coarse
}

// appendExtremes takes samples, or with a width of 2 pairs of extremes. It passes over
// NaN, so that without any number the least is above the largest.
func appendExtremes(dst, values []float32, width int) []float32 {
	least, largest := float32(math.Inf(1)), float32(math.Inf(-1))
	for i := 0; i < len(values); i += width {
		if values[i] < least {
			least = values[i]
		}
		if values[i+width-1] > largest {
			largest = values[i+width-1]
		}
	}
	return append(dst, least, largest)
}

// readTraces gives, for each channel and column, the least and largest sample. A sample may
// be counted one column late or early, but none is lost.
func readTraces(file io.ReaderAt, from, to, columns int, channels []int) ([]float32, error) {
	var header [2]int64
	if err := binary.Read(io.NewSectionReader(file, 0, headerSize), binary.NativeEndian, &header); err != nil {
		return nil, err
	}
	switch {
	case from < 0 || to <= from || to > int(header[1]):
		return nil, fmt.Errorf("from and to must lie within the %d samples", header[1])
	case columns < 1 || columns > min(mostColumns, to-from):
		return nil, fmt.Errorf("columns must be from 1 to the number of samples, and at most %d", mostColumns)
	case len(channels) > mostChannels || slices.Min(channels) < 0 || slices.Max(channels) >= int(header[0]):
		return nil, fmt.Errorf("channels must be at most %d numbers from 0 to %d", mostChannels, header[0]-1)
	}
	levels, size := levelsOf(int(header[1]))
	l := levels[0]
	for _, coarser := range levels {
		if coarser.bin*columns <= to-from {
			l = coarser
		}
	}
	first, last := from/l.bin, (to+l.bin-1)/l.bin
	values, extremes := make([]float32, (last-first)*l.width), make([]float32, 0, 2*columns*len(channels))
	for _, channel := range channels {
		if _, err := file.ReadAt(bytesOf(values), headerSize+4*int64(channel*size+l.start+first*l.width)); err != nil {
			return nil, errors.New("the result could not be read; choose its node again")
		}
		for column, start := 1, 0; column <= columns; column++ {
			end := (from+column*(to-from)/columns)/l.bin - first
			if column == columns {
				end = last - first
			}
			extremes, start = appendExtremes(extremes, values[start*l.width:end*l.width], l.width), end
		}
	}
	return extremes, nil
}

// bytesOf keeps the processor's order, which is little-endian wherever Gyrus or a browser runs.
func bytesOf(values []float32) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), 4*len(values))
}
